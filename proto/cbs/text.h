/* Text in CB data: pages (TS 23.041 9.4.2.2.5) and alphabets (TS 23.038). */
#pragma once

#include "base/base.h"

#define CBS_PAGES_MAX 15
#define CBS_PAGE_OCTETS 82
#define CBS_DATA_MAX (1 + CBS_PAGES_MAX * (CBS_PAGE_OCTETS + 1))
#define CBS_PAGE_SEPTETS 93
/* The longest decoded page and text, each with its NUL. */
#define CBS_PAGE_TEXT_SIZE (CBS_PAGE_SEPTETS * 3 + 1)
#define CBS_TEXT_SIZE (CBS_PAGES_MAX * CBS_PAGE_SEPTETS * 3 + 1)
#define CBS_GEO_FENCING_TRIGGER 4400
#define DCS_GSM7 0x0f
#define DCS_UCS2 0x48

enum { CBS_CR = 0x0d, CBS_ESC = 0x1b };
enum cbs_alphabet { CBS_GSM7, CBS_8BIT, CBS_UCS2, CBS_NO_TEXT };

struct cbs_data {
    size_t size;
    uint8_t dcs;
    uint8_t data[CBS_DATA_MAX];
};

/* GSM 7-bit if every character has a code there, otherwise UCS-2. Returns why not, or NULL. */
const char *cbs_encode(const char *utf8, struct cbs_data *out);
/* Whether `content` is a count of 1..15 followed by exactly that many pages. */
bool cbs_is_page_set(struct octets content);
/* The pages that a phone finds, or 0 if it gives up. It overlooks octets after the last page. */
size_t cbs_page_count(struct octets content);
/* The text as Android shows it. False if there are no pages or the coding scheme is not text. */
bool cbs_decode(uint8_t dcs, struct octets content, char utf8[CBS_TEXT_SIZE]);
/* Whether a phone could display at least one character that is not blank. */
bool cbs_can_show(uint8_t dcs, struct octets content);
/* TS 23.041 9.4.1.2.2: false for the identifiers whose content is data for a machine. */
bool cbs_is_for_display(uint16_t message_id);

enum cbs_alphabet cbs_alphabet(uint8_t dcs);

static inline size_t cbs_data_size(size_t pages)
{
    return 1 + pages * (CBS_PAGE_OCTETS + 1);
}

/* A page, from 0. Its length octet follows it, at CBS_PAGE_OCTETS. */
static inline const uint8_t *cbs_page(struct octets content, size_t index)
{
    return content.data + cbs_data_size(index);
}

/* The seven bits from `bit` on, which must start within the page. */
unsigned cbs_septet_at(const uint8_t *page, size_t bit);
/* One of cbs_page_count()'s pages, into CBS_PAGE_TEXT_SIZE octets. Returns the text's size. */
size_t cbs_decode_page(uint8_t dcs, const uint8_t *page, char *utf8);

/* Steps over one character and returns it; -1, after one octet, for invalid UTF-8. */
int32_t utf8_next(const char **text);
bool utf8_valid(const char *text);
