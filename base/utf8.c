#include "base/utf8.h"

int32_t utf8_next(const char **text)
{
    static const uint32_t least[] = {0, 0x80, 0x800, 0x10000};
    const uint8_t *at = (const uint8_t *)(*text)++;
    if (at[0] < 0x80)
        return at[0];
    unsigned continuations = at[0] >= 0xf0 ? 3 : at[0] >= 0xe0 ? 2 : 1;
    uint32_t c = at[0] & (0x3fU >> continuations);
    for (unsigned i = 1; i <= continuations; i++) {
        if ((at[i] & 0xc0) != 0x80)
            return -1;
        c = c << 6 | (at[i] & 0x3fU);
    }
    bool has_valid_start = at[0] >= 0xc0 && at[0] <= 0xf4;
    bool is_overlong = c < least[continuations];
    if (!has_valid_start || is_overlong || c > 0x10ffff || is_surrogate(c))
        return -1;
    *text += continuations;
    return (int32_t)c;
}

bool utf8_valid(const char *text)
{
    while (*text)
        if (utf8_next(&text) < 0)
            return false;
    return true;
}

char *utf8_put(char *out, uint32_t c)
{
    unsigned continuations = c >= 0x10000 ? 3 : c >= 0x800 ? 2 : c >= 0x80;
    *out++ = (char)(continuations ? 0xff80U >> continuations | c >> 6 * continuations : c);
    while (continuations-- > 0)
        *out++ = (char)(0x80 | (c >> 6 * continuations & 0x3f));
    return out;
}

char *printable(char *text)
{
    for (const char *next = text; *next;) {
        char *start = text + (next - text);
        int32_t c = utf8_next(&next);
        bool is_control = c < 0x20 || (c >= 0x7f && c < 0xa0);
        if (is_control) /* or invalid, as that gives -1 */
            memset(start, '?', (size_t)(next - start));
    }
    return text;
}
