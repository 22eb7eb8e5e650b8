#include "proto/core/area.h"

#include <ctype.h>
#include <stdio.h>

#define FILLER 0xf

/* Position of digit 0..5 (MCC, then the filler or first MNC digit, then the rest). */
static unsigned digit_shift(unsigned i)
{
    return 16 - i / 2 * 8 + i % 2 * 4;
}

static uint32_t digit(uint32_t plmn, unsigned i)
{
    return plmn >> digit_shift(i) & 0xf;
}

bool plmn_parse(const char *text, uint32_t *plmn)
{
    if (strspn(text, "0123456789") < 3)
        return false;
    const char *mnc = text + 3 + (text[3] && strchr("- /", text[3]));
    size_t mnc_digits = strspn(mnc, "0123456789");
    if (mnc_digits < 2 || mnc_digits > 3 || mnc[mnc_digits])
        return false;
    *plmn = 0;
    for (unsigned i = 0; i < 6; i++) {
        bool filler = i == 3 && mnc_digits == 2;
        int value = filler ? FILLER : (i < 3 ? text[i] : mnc[i + mnc_digits - 6]) - '0';
        *plmn |= (uint32_t)value << digit_shift(i);
    }
    return true;
}

char *plmn_format(uint32_t plmn, char text[AREA_TEXT_SIZE])
{
    char *at = text;
    for (unsigned i = 0; i < 6; i++) {
        if (i == 3)
            *at++ = '-';
        if (i != 3 || digit(plmn, i) != FILLER)
            *at++ = "0123456789abcdef"[digit(plmn, i)];
    }
    *at = '\0';
    return text;
}

uint32_t plmn_per_digits(struct per *p, uint32_t plmn)
{
    uint32_t result = 0;
    for (unsigned i = 0; i < 6; i++) {
        bool filler = i == 3 && !per_flag(p, digit(plmn, i) != FILLER);
        result |= (filler ? FILLER : per_int(p, digit(plmn, i), 0, 9)) << digit_shift(i);
    }
    return result;
}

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

char *area_format(area_t area, char text[AREA_TEXT_SIZE])
{
    uint32_t code = area_code(area);
    size_t used = strlen(plmn_format(area_plmn(area), text));
    switch (area_kind(area)) {
    case AREA_EMERGENCY:
        snprintf(text, AREA_TEXT_SIZE, "0x%06X", code);
        break;
    case AREA_SAI:
        snprintf(text + used, AREA_TEXT_SIZE - used, "-%u-%u", code >> 16, code & 0xffff);
        break;
    case AREA_LAI:
    case AREA_TAI:
        snprintf(text + used, AREA_TEXT_SIZE - used, "-%u", code);
        break;
    default:
        snprintf(text + used, AREA_TEXT_SIZE - used, "-0x%0*X", area_kind(area) == AREA_ENB ? 5 : 7,
                 code);
    }
    return text;
}

/* Cuts the last "-number" off `text`. */
static bool cut_number(char *text, uint32_t max, uint32_t *number)
{
    char *dash = strrchr(text, '-');
    if (!dash)
        return false;
    *dash = '\0';
    return number_parse(dash + 1, max, number);
}

bool area_parse(enum area_kind kind, const char *text, area_t *area)
{
    char rest[AREA_TEXT_SIZE];
    uint32_t plmn = 0, code = 0, lac = 0;
    uint32_t max = kind == AREA_ECGI ? 0xfffffff : kind == AREA_ENB ? 0xfffff : 0xffff;
    bool valid = snprintf(rest, sizeof rest, "%s", text) < (int)sizeof rest;
    if (kind == AREA_EMERGENCY)
        valid = number_parse(text, 0xffffff, &code);
    else
        valid = valid && cut_number(rest, max, &code) &&
                (kind != AREA_SAI || cut_number(rest, 0xffff, &lac)) && plmn_parse(rest, &plmn);
    *area = area_make(kind, plmn, lac << 16 | code);
    return valid;
}
