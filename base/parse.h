/* Numbers and octets as people write them. */
#pragma once

#include "base/base.h"

/* Reads decimal, or hex after 0x. False if there is anything else, or the number exceeds `max`. */
bool number_parse(const char *text, uint32_t max, uint32_t *number);
/* Returns the number of octets, or -1 if `text` is not whole hex octets or is too long. */
long hex_parse(const char *text, uint8_t *out, size_t capacity);
