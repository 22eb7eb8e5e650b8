/* The layout of CB data (TS 23.041 9.4.2.2.5): one octet that counts the pages, and then each page.
 * A page has 82 octets, followed by one that says how many of them are in use. */
#pragma once

#include "base/base.h"

#define CBS_PAGES_MAX 15
#define CBS_PAGE_OCTETS 82
#define CBS_DATA_MAX (1 + CBS_PAGES_MAX * (CBS_PAGE_OCTETS + 1))

/* The pages that a phone finds, or 0 if it gives up. It overlooks octets after the last page. */
size_t cbs_page_count(struct octets content);
/* Whether `content` is a count of 1..15 followed by exactly that many pages. */
bool cbs_is_page_set(struct octets content);

/* The octets of CB data with this many pages. */
static inline size_t cbs_data_size(size_t pages)
{
    return 1 + pages * (CBS_PAGE_OCTETS + 1);
}

/* The first page has index 0. A page's length is at page[CBS_PAGE_OCTETS]. */
static inline const uint8_t *cbs_page(struct octets content, size_t index)
{
    return content.data + cbs_data_size(index);
}
