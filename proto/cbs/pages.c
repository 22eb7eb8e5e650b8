#include "proto/cbs/pages.h"

size_t cbs_page_count(struct octets content)
{
    size_t pages = content.size ? content.data[0] : 0;
    if (pages > CBS_PAGES_MAX || content.size < cbs_data_size(pages))
        return 0;
    for (size_t i = 0; i < pages; i++)
        if (cbs_page(content, i)[CBS_PAGE_OCTETS] > CBS_PAGE_OCTETS)
            return 0;
    return pages;
}

bool cbs_is_page_set(struct octets content)
{
    size_t pages = cbs_page_count(content);
    return pages > 0 && content.size == cbs_data_size(pages);
}
