/* Text into pages and back, and any octets as pages. */
#include "tests/fuzz/support.h"

#include "base/utf8.h"

static void strip_returns(char *text)
{
    char *out = text;
    for (const char *in = text; *in; in++)
        if (*in != '\r')
            *out++ = *in;
    *out = '\0';
}

FUZZ(input)
{
    char decoded[CBS_TEXT_SIZE];
    uint8_t dcs = (uint8_t)draw(&input, 256);
    REQUIRE(!cbs_decode(dcs, input, decoded) || utf8_valid(decoded));

    struct cbs_data data;
    char *text = as_string(input);
    if (!cbs_encode(text, &data)) {
        struct octets content = {data.data, data.size};
        REQUIRE(cbs_is_page_set(content) && cbs_decode(data.dcs, content, decoded));
        strip_returns(text); /* at the end of a page, a return cannot be told from padding */
        strip_returns(decoded);
        REQUIRE(strcmp(text, decoded) == 0);
    }
    free(text);
}
