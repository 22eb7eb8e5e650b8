/* Reading the fields of an object that a user wrote. Each read_ function keeps the default if its
 * field is absent or null, and returns false after a refusal. */
#pragma once

#include "lib/json/refusal.h"

struct reader {
    json_t *body;
    struct refusal *refusal;
};

/* NULL if it is absent or null. */
json_t *field_of(struct reader r, const char *key);
bool read_number(struct reader r, const char *key, uint32_t max, uint32_t *number);
bool read_flag(struct reader r, const char *key, bool *flag);
/* Sets the index of the choice, which may be typed as same_word() allows. */
bool read_choice(struct reader r, const char *key, const char *const *choices, size_t count,
                 int *index);
/* `octets` comes to point into `out`. */
bool read_hex(struct reader r, const char *key, uint8_t *out, size_t capacity,
              struct octets *octets);
/* The number of octets, or -1 if the value is not hex or is too long. */
long as_hex(const json_t *value, uint8_t *out, size_t capacity);
