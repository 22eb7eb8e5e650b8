#include "base/parse.h"

#include <ctype.h>

static int hex_digit(char c)
{
    if (!isxdigit((unsigned char)c))
        return -1;
    return c <= '9' ? c - '0' : tolower((unsigned char)c) - 'a' + 10;
}

bool number_parse(const char *text, uint32_t max, uint32_t *number)
{
    int base = strncasecmp(text, "0x", 2) == 0 ? 16 : 10;
    uint64_t value = 0;
    text += base == 16 ? 2 : 0;
    do {
        int next = hex_digit(*text);
        if (next < 0 || next >= base)
            return false;
        value = value * (unsigned)base + (unsigned)next;
        if (value > max)
            return false;
    } while (*++text);
    *number = (uint32_t)value;
    return true;
}

long hex_parse(const char *text, uint8_t *out, size_t capacity)
{
    size_t size = 0;
    for (; *text; text += 2) {
        int high = hex_digit(text[0]), low = hex_digit(text[1]);
        if (high < 0 || low < 0 || size == capacity)
            return -1;
        out[size++] = (uint8_t)(high << 4 | low);
    }
    return (long)size;
}
