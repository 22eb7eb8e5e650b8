/* What a JSON text would cost to parse, measured before it is parsed. Parsed JSON takes many times
 * the memory of its text. */
#pragma once

#include "base/problem.h"

/* The counts are never too low, even if the text is not JSON. */
struct json_shape {
    size_t values;
    size_t structures; /* lists, objects and the keys of objects */
    size_t depth;      /* of the deepest nesting */
};

struct json_shape json_shape_of(struct octets text);
/* Whether a request could have this shape, and if not, why. */
bool json_shape_is_allowed(struct json_shape shape, struct problem *problem);
