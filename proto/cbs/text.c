#include "proto/cbs/text.h"

#include <uchar.h>

#include "base/utf8.h"

enum { CR = CBS_CR, ESC = CBS_ESC, REPLACEMENT = 0xfffd };
enum { PAGE_SEPTETS = CBS_PAGE_SEPTETS, PAGE_UCS2_CODES = CBS_PAGE_OCTETS / 2 };

/* TS 23.038 6.2.1. The escape code has a placeholder. */
static const char16_t gsm7[129] =
    u"@£$¥èéùìòÇ\nØø\rÅåΔ_ΦΓΛΩΠΨΣΘΞ ÆæßÉ !\"#¤%&'()*+,-./0123456789:;<=>?"
    u"¡ABCDEFGHIJKLMNOPQRSTUVWXYZÄÖÑÜ§¿abcdefghijklmnopqrstuvwxyzäöñüà";
/* 6.2.1.1 */
static const char16_t gsm7_escaped[128] = {
    [0x0a] = u'\f', [0x14] = u'^', [0x28] = u'{', [0x29] = u'}', [0x2f] = u'\\',
    [0x3c] = u'[',  [0x3d] = u'~', [0x3e] = u']', [0x40] = u'|', [0x65] = u'€'};

/* The one or two codes of a character; 0 if the alphabet lacks it. */
static unsigned codes_of(uint32_t c, bool ucs2, uint16_t codes[2])
{
    if (ucs2) {
        /* A character beyond UCS-2 goes as a UTF-16 surrogate pair, which phones can read. */
        codes[0] = (uint16_t)(c > 0xffff ? 0xd800 + ((c - 0x10000) >> 10) : c);
        codes[1] = (uint16_t)(0xdc00 + (c & 0x3ff));
        return c > 0xffff ? 2 : 1;
    }
    for (uint16_t code = 0; code < 128; code++) {
        codes[0] = codes[1] = code;
        if (code != ESC && gsm7[code] == c)
            return 1;
        codes[0] = ESC;
        if (gsm7_escaped[code] == c)
            return 2;
    }
    return 0;
}

/* 6.1.2.2: septets fill a page from its least significant bit. The padding is CR, because a zero
 * would show as '@'. */
static void pack_page(uint8_t *page, const uint16_t *codes, unsigned count, bool ucs2)
{
    memset(page, 0, CBS_PAGE_OCTETS);
    for (size_t i = 0; i < (ucs2 ? PAGE_UCS2_CODES : PAGE_SEPTETS); i++) {
        unsigned code = i < count ? codes[i] : CR;
        if (ucs2) {
            page[2 * i] = (uint8_t)(code >> 8);
            page[2 * i + 1] = (uint8_t)code;
        } else {
            page[7 * i / 8] |= (uint8_t)(code << 7 * i % 8);
            page[7 * i / 8 + 1] |= (uint8_t)(code << 7 * i % 8 >> 8);
        }
    }
    page[CBS_PAGE_OCTETS] = (uint8_t)(ucs2 ? 2 * count : howmany(7 * count, 8));
}

const char *cbs_encode(const char *utf8, struct cbs_data *out)
{
    uint16_t codes[PAGE_SEPTETS + 2];
    bool ucs2 = false;
    if (!*utf8)
        return "is empty";
    if (!utf8_valid(utf8))
        return "is not valid UTF-8";
    for (const char *at = utf8; *at && !ucs2;)
        ucs2 = codes_of((uint32_t)utf8_next(&at), false, codes) == 0;

    out->dcs = ucs2 ? DCS_UCS2 : DCS_GSM7;
    out->size = 1;
    for (out->data[0] = 0; *utf8; out->data[0]++, out->size += CBS_PAGE_OCTETS + 1) {
        if (out->data[0] == CBS_PAGES_MAX)
            return ucs2 ? "needs more than 15 pages (615 UCS-2 characters)"
                        : "needs more than 15 pages (1395 GSM 7-bit characters)";
        /* A page is decoded by itself, so the two codes of one character stay together. */
        unsigned count = 0;
        for (const char *next = utf8; *next; utf8 = next) {
            unsigned added = codes_of((uint32_t)utf8_next(&next), ucs2, codes + count);
            if (count + added > (ucs2 ? PAGE_UCS2_CODES : PAGE_SEPTETS))
                break;
            count += added;
        }
        pack_page(out->data + out->size, codes, count, ucs2);
    }
    return NULL;
}

/* TS 23.038 clause 5. A reserved value is read as GSM 7-bit. */
enum cbs_alphabet cbs_alphabet(uint8_t dcs)
{
    static const enum cbs_alphabet general[] = {CBS_GSM7, CBS_8BIT, CBS_UCS2, CBS_GSM7};
    switch (dcs >> 4) {
    case 0x1:
        return dcs == 0x11 || dcs == 0x12 ? CBS_UCS2 : CBS_GSM7;
    case 0x2: /* GSM 7-bit has no letters for Hebrew, Arabic or Russian */
        return dcs >= 0x21 && dcs <= 0x23 ? CBS_UCS2 : CBS_GSM7;
    case 0x4:
    case 0x5:
        return general[dcs >> 2 & 3];
    case 0x6: /* compressed */
    case 0x7:
    case 0x9: /* with a user data header */
    case 0xd: /* I1 protocol */
    case 0xe: /* WAP */
        return CBS_NO_TEXT;
    case 0xf:
        return dcs & 4 ? CBS_8BIT : CBS_GSM7;
    default:
        return CBS_GSM7;
    }
}

unsigned cbs_septet_at(const uint8_t *page, size_t bit)
{
    unsigned two_octets = page[bit / 8] | (unsigned)page[bit / 8 + 1] << 8;
    return two_octets >> bit % 8 & 0x7f;
}

/* Writes one GSM code as UTF-8. An ESC writes nothing, but sets `escaped` for the next code. */
static char *gsm_put(char *out, unsigned code, bool *escaped)
{
    if (code != ESC || *escaped)
        out = utf8_put(out, *escaped && gsm7_escaped[code] ? gsm7_escaped[code] : gsm7[code]);
    *escaped = code == ESC && !*escaped;
    return out;
}

static char *gsm7_page(const uint8_t *page, size_t first, char *out)
{
    bool escaped = false;
    for (size_t i = first; i < page[CBS_PAGE_OCTETS] * 8U / 7; i++)
        out = gsm_put(out, cbs_septet_at(page, 7 * i), &escaped);
    return out;
}

/* As Android reads 8-bit data: one GSM code in each octet, up to an octet of all ones. */
static char *gsm8_page(const uint8_t *page, char *out)
{
    bool escaped = false;
    for (size_t i = 0; i < page[CBS_PAGE_OCTETS] && page[i] != 0xff; i++)
        out = gsm_put(out, page[i] < 0x80 ? page[i] : ' ', &escaped);
    return out;
}

static char *ucs2_page(const uint8_t *page, size_t first, char *out)
{
    size_t size = page[CBS_PAGE_OCTETS];
    for (size_t i = first; i + 1 < size; i += 2) {
        uint32_t c = (uint32_t)(page[i] << 8 | page[i + 1]);
        bool is_high_surrogate = c >= 0xd800 && c <= 0xdbff;
        bool low_surrogate_follows = i + 3 < size && page[i + 2] >= 0xdc && page[i + 2] <= 0xdf;
        if (is_high_surrogate && low_surrogate_follows) {
            c = 0x10000 + ((c & 0x3ff) << 10 | (page[i + 2] & 3U) << 8 | page[i + 3]);
            i += 2;
        }
        if (c != 0)
            out = utf8_put(out, is_surrogate(c) ? REPLACEMENT : c);
    }
    return out;
}

size_t cbs_decode_page(uint8_t dcs, const uint8_t *page, char *utf8)
{
    /* In these coding schemes the text starts with its language. Android cuts that much off every
     * page, whether a language is there or not. */
    bool has_language = dcs >> 4 == 1;
    enum cbs_alphabet alphabet = cbs_alphabet(dcs);
    char *end = utf8;
    if (alphabet == CBS_GSM7)
        end = gsm7_page(page, has_language ? 3 : 0, utf8);
    else if (alphabet == CBS_UCS2)
        end = ucs2_page(page, has_language ? 2 : 0, utf8);
    else if (alphabet == CBS_8BIT)
        end = gsm8_page(page, utf8);
    while (end > utf8 && end[-1] == CR)
        end--;
    *end = '\0';
    return (size_t)(end - utf8);
}

bool cbs_decode(uint8_t dcs, struct octets content, char utf8[CBS_TEXT_SIZE])
{
    size_t pages = cbs_page_count(content);
    if (pages == 0 || cbs_alphabet(dcs) == CBS_NO_TEXT)
        return false;
    for (size_t i = 0; i < pages; i++)
        utf8 += cbs_decode_page(dcs, cbs_page(content, i), utf8);
    return true;
}

static bool is_visible(int32_t c)
{
    bool blank_or_control = c <= ' ' || (c >= 0x7f && c <= 0xa0);
    bool byte_order_mark = c == 0xfeff, no_character = c >= REPLACEMENT && c <= 0xffff;
    return !blank_or_control && !byte_order_mark && !no_character;
}

bool cbs_can_show(uint8_t dcs, struct octets content)
{
    char text[CBS_TEXT_SIZE];
    if (!cbs_decode(dcs, content, text))
        return false;
    for (const char *at = text; *at;)
        if (is_visible(utf8_next(&at)))
            return true;
    return false;
}
