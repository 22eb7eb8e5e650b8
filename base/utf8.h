/* UTF-8 text, one character at a time (RFC 3629). */
#pragma once

#include "base/base.h"

/* Steps over one character and returns it. For invalid UTF-8, steps one octet and returns -1. */
int32_t utf8_next(const char **text);
bool utf8_valid(const char *text);
/* Writes one character of up to four octets, with no NUL, and returns the place after it. */
char *utf8_put(char *out, uint32_t c);

/* Replaces control characters and invalid UTF-8 with '?' in place, so that a peer's text cannot
 * forge a line. Returns `text`. */
char *printable(char *text);

/* Whether this is one of the codes that UTF-16 uses in pairs, and so no character. */
static inline bool is_surrogate(uint32_t c)
{
    return c >= 0xd800 && c <= 0xdfff;
}
