#include "daemon/api/json_shape.h"

#include "base/problem.h"
#include "lib/json/selectors.h"

#define NESTING_MAX 8
#define STRUCTURES_MAX 1000 /* a warning has under 40 */
#define VALUES_MAX (SELECTORS_MAX + STRUCTURES_MAX)

struct json_shape json_shape_of(struct octets text)
{
    struct json_shape shape = {.values = 1};
    bool in_string = false;
    for (size_t i = 0, depth = 0; i < text.size; i++) {
        uint8_t c = text.data[i];
        if (c == '"') {
            in_string = !in_string;
        } else if (in_string) {
            if (c == '\\')
                i++; /* the next character is escaped */
        } else if (c == '[' || c == '{') {
            depth++;
            shape.depth = MAX(shape.depth, depth);
            shape.values++;
            shape.structures++;
        } else if ((c == ']' || c == '}') && depth > 0) {
            depth--;
        } else if (c == ',') {
            shape.values++;
        } else if (c == ':') {
            shape.structures++;
        }
    }
    return shape;
}

bool json_shape_is_allowed(struct json_shape shape, struct problem *problem)
{
    if (shape.depth > NESTING_MAX)
        return fail(problem, "is nested more than %d deep", NESTING_MAX);
    if (shape.structures > STRUCTURES_MAX)
        return fail(problem, "has more than %d lists, objects and fields", STRUCTURES_MAX);
    return shape.values <= VALUES_MAX ||
           fail(problem, "has more than %d values; an area takes %d entries", VALUES_MAX,
                SELECTORS_MAX);
}
