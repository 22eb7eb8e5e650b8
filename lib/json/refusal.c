#include "lib/json/refusal.h"

#include <stdarg.h>

#include "base/parse.h"
#include "base/suggestion.h"
#include "base/utf8.h"

bool refuse(struct refusal *refusal, const char *field, const char *format, ...)
{
    char text[sizeof refusal->problem.text];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    snprintf(refusal->field, FIELD_PATH_SIZE, "%s", field);
    printable(refusal->field);
    return fail(&refusal->problem, "%s%s%s", refusal->field, *field ? " " : "", text);
}

bool has_only_keys(json_t *object, const char *const *keys, const char *field,
                   struct refusal *refusal)
{
    const char *key;
    json_t *value;
    if (!json_is_object(object))
        return refuse(refusal, field, "%smust be a JSON object", *field ? "" : "the body ");
    json_object_foreach (object, key, value) {
        struct suggestion suggestion = {.word = key};
        const char *const *known = keys;
        while (*known && strcmp(*known, key) != 0)
            suggest(&suggestion, *known++);
        if (*known)
            continue;
        char path[FIELD_PATH_SIZE];
        snprintf(path, sizeof path, "%s%s%s", field, *field ? "." : "", key);
        return suggestion.best ? refuse(refusal, path, "is not a known field; did you mean \"%s\"?",
                                        suggestion.best)
                               : refuse(refusal, path, "is not a known field");
    }
    return true;
}

bool number_from_json(const json_t *value, uint32_t max, uint32_t *number)
{
    if (json_is_string(value))
        return number_parse(json_string_value(value), max, number);
    double real = json_number_value(value);
    bool in_range = json_is_number(value) && real >= 0 && real <= max;
    *number = in_range ? (uint32_t)real : 0;
    return in_range && *number == real;
}
