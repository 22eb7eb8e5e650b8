#include "base/words.h"

#include <ctype.h>

#include "base/utf8.h"

static bool is_blank(int32_t c)
{
    return c == ' ' || (c >= '\t' && c <= '\r') || c == 0xa0 || c == 0x200b || c == 0x202f ||
           c == 0x3000;
}

char *trim(char *text)
{
    char *first = NULL, *end = text;
    for (const char *next = text; *next;) {
        char *at = text + (next - text);
        if (is_blank(utf8_next(&next)))
            continue;
        first = first ? first : at;
        end = text + (next - text);
    }
    *end = '\0';
    return first ? first : text;
}

bool same_word(const char *a, const char *b)
{
    for (;; a++, b++) {
        a += strspn(a, "_- ");
        b += strspn(b, "_- ");
        if (tolower((unsigned char)*a) != tolower((unsigned char)*b))
            return false;
        if (!*a)
            return true;
    }
}

int find_choice(const char *const *choices, const char *value)
{
    for (int i = 0; choices[i]; i++)
        if (same_word(choices[i], value) && value[0] != '-')
            return i;
    return -1;
}
