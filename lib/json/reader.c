#include "lib/json/reader.h"

#include <stdio.h>

#include "base/parse.h"
#include "base/words.h"

json_t *field_of(struct reader r, const char *key)
{
    json_t *value = json_object_get(r.body, key);
    return json_is_null(value) ? NULL : value;
}

bool read_number(struct reader r, const char *key, uint32_t max, uint32_t *number)
{
    return !field_of(r, key) || number_from_json(field_of(r, key), max, number) ||
           refuse(r.refusal, key, "must be a whole number from 0 to %u", max);
}

bool read_flag(struct reader r, const char *key, bool *flag)
{
    const json_t *value = field_of(r, key);
    *flag = value ? json_is_true(value) : *flag;
    return !value || json_is_boolean(value) || refuse(r.refusal, key, "must be true or false");
}

bool read_choice(struct reader r, const char *key, const char *const *choices, size_t count,
                 int *index)
{
    if (!field_of(r, key))
        return true;
    const char *given = json_string_value(field_of(r, key));
    char list[sizeof r.refusal->problem.text] = "";
    for (size_t i = 0; i < count; i++) {
        if (given && same_word(given, choices[i])) {
            *index = (int)i;
            return true;
        }
        size_t used = strlen(list);
        snprintf(list + used, sizeof list - used, "%s\"%s\"", i ? ", " : "", choices[i]);
    }
    return refuse(r.refusal, key, "must be one of %s", list);
}

long as_hex(const json_t *value, uint8_t *out, size_t capacity)
{
    return json_is_string(value) ? hex_parse(json_string_value(value), out, capacity) : -1;
}

bool read_hex(struct reader r, const char *key, uint8_t *out, size_t capacity,
              struct octets *octets)
{
    if (!field_of(r, key))
        return true;
    long size = as_hex(field_of(r, key), out, capacity);
    *octets = (struct octets){out, (size_t)MAX(size, 0)};
    return size > 0 || refuse(r.refusal, key, "must be 1 to %zu octets in hex", capacity);
}
