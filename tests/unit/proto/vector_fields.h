/* Reads the fields of the vectors in tests/vectors, which other encoders made. */
#pragma once

#include "base/parse.h"
#include "tests/support/support.h"

static inline const char *string(const json_t *object, const char *key)
{
    return json_string_value(json_object_get(object, key));
}

static inline uint32_t number(const json_t *object, const char *key)
{
    const char *hex = string(object, key);
    return hex ? strtoul(hex, NULL, 16) : json_integer_value(json_object_get(object, key));
}

static inline json_t *fields(const char *name)
{
    return json_object_get(vector(name), "fields");
}

static inline struct octets written(const struct per *p)
{
    return (struct octets){p->out, per_size(p)};
}

/* Calls `check` for each vector whose name has the prefix. There must be `expected` of them. */
static inline void for_each(const char *file, const char *prefix, size_t expected,
                            void (*check)(const char *name, json_t *fields))
{
    json_t *one;
    size_t index, count = 0;
    json_array_foreach (vectors(file), index, one) {
        if (strncmp(string(one, "name"), prefix, strlen(prefix)) == 0) {
            check(string(one, "name"), json_object_get(one, "fields"));
            count++;
        }
    }
    assert_int_equal(count, expected);
}

static inline struct primary primary_of(const json_t *f)
{
    struct primary p = {number(f, "messageIdentifier"), number(f, "serialNumber"),
                        number(f, "warningType")};
    const char *security =
        string(f, "warningSecurityInfo") ? string(f, "warningSecurityInfo") : string(f, "dummy");
    p.has_security =
        security && hex_parse(security, p.security, SECURITY_OCTETS) == SECURITY_OCTETS;
    return p;
}
