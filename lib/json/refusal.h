/* Checks on JSON that a user wrote, and how a fault in it is reported. */
#pragma once

#include <jansson.h>

#include "base/problem.h"

#define FIELD_PATH_SIZE 96

/* Why a body is not accepted. */
struct refusal {
    char field[FIELD_PATH_SIZE]; /* the path of the fault, such as area.cells[2]; empty for the body
                                  */
    struct problem problem;      /* a sentence that starts with that path */
};

/* Fills in the refusal, and returns false. The format is the sentence after the field's path. */
bool refuse(struct refusal *refusal, const char *field, const char *format, ...) PRINTF(3);
/* Whether it is an object with no other keys than these, which end with NULL. If not, it is
 * refused. `field` is the object's own path. */
bool has_only_keys(json_t *object, const char *const *keys, const char *field,
                   struct refusal *refusal);
/* Reads a whole number up to `max` from a JSON number, or from a string in decimal or 0x hex. */
bool number_from_json(const json_t *value, uint32_t max, uint32_t *number);
