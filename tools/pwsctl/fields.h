/* Reading the fields of the daemon's JSON. In each function, `object` may be NULL. */
#pragma once

#include <jansson.h>

#include "base/base.h"

/* The field as text for the terminal, valid until the next call. Whatever a peer wrote is shown as
 * text, never as control codes. */
const char *field_text(const json_t *object, const char *key);

/* 0 if it is absent or not an integer. */
static inline json_int_t number_of(const json_t *object, const char *key)
{
    return json_integer_value(json_object_get(object, key));
}

/* NULL if it is absent or not a string. Unlike field_text(), it is not fit for the terminal. */
static inline const char *string_of(const json_t *object, const char *key)
{
    return json_string_value(json_object_get(object, key));
}

static inline bool has_value(const json_t *object, const char *key, const char *text)
{
    const char *value = string_of(object, key);
    return value && strcmp(value, text) == 0;
}
