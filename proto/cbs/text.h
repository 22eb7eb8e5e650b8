/* Text in the pages of CB data, in the alphabets of TS 23.038. */
#pragma once

#include "proto/cbs/pages.h"

#define CBS_PAGE_SEPTETS 93 /* GSM 7-bit codes in a page */
/* The longest decoded page and text, each with its NUL. */
#define CBS_PAGE_TEXT_SIZE (CBS_PAGE_SEPTETS * 3 + 1)
#define CBS_TEXT_SIZE (CBS_PAGES_MAX * CBS_PAGE_SEPTETS * 3 + 1)
/* The data coding schemes that cbs_encode() chooses from (clause 5). Neither names a language. */
#define DCS_GSM7 0x0f
#define DCS_UCS2 0x48

/* In the GSM alphabet (6.2.1), CR pads a page, and ESC takes the next code from a second table. */
enum { CBS_CR = 0x0d, CBS_ESC = 0x1b };
enum cbs_alphabet { CBS_GSM7, CBS_8BIT, CBS_UCS2, CBS_NO_TEXT };

/* An encoded text. */
struct cbs_data {
    size_t size; /* octets of `data` in use */
    uint8_t dcs; /* the data coding scheme that was chosen */
    uint8_t data[CBS_DATA_MAX];
};

/* Uses GSM 7-bit if every character has a code there, and otherwise UCS-2. Returns NULL, or what is
 * wrong with the text, such as "is empty". */
const char *cbs_encode(const char *utf8, struct cbs_data *out);
/* The text as Android shows it. False if there are no pages or the coding scheme is not text. */
bool cbs_decode(uint8_t dcs, struct octets content, char utf8[CBS_TEXT_SIZE]);
/* Decodes one of the pages that cbs_page_count() has found, into a buffer of CBS_PAGE_TEXT_SIZE.
 * Returns the octets of text. */
size_t cbs_decode_page(uint8_t dcs, const uint8_t *page, char *utf8);
/* Whether a phone could display at least one character that is not blank. */
bool cbs_can_show(uint8_t dcs, struct octets content);

enum cbs_alphabet cbs_alphabet(uint8_t dcs);
/* The seven bits from `bit` on, which must start within the page. */
unsigned cbs_septet_at(const uint8_t *page, size_t bit);
