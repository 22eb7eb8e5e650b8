/* What a request came to in one cell. The API counts these under "results", and gives one as the
 * "reason" where a cell refuses. */
#pragma once

#include <stdbool.h>

/* The store keeps these numbers. */
enum cell_result {
    RESULT_DONE,
    RESULT_DUPLICATE, /* on the air already, which is no failure in S1AP and SBc-AP */
    RESULT_UNKNOWN_AREA,
    RESULT_CELL_DOWN,
    RESULT_NO_CTCH,
    RESULT_NO_CAPACITY,
    RESULT_TOO_MANY,
    RESULT_TOO_LONG,
    RESULT_KEY_IN_USE,
    RESULT_NOT_FOUND,
    RESULT_NOTHING_TO_SEND,
    RESULT_ENB_NOT_SET_UP,
    RESULT_INJECTED_FAULT,
    RESULTS
};
extern const char *const result_names[RESULTS];
extern const char *const result_texts[RESULTS]; /* what each means, for users */

static inline bool result_ok(enum cell_result result)
{
    return result == RESULT_DONE || result == RESULT_DUPLICATE;
}

/* Whether the request could not even be put to the cell, so that a reload may follow. */
static inline bool result_is_unreachable(enum cell_result result)
{
    return result == RESULT_CELL_DOWN || result == RESULT_ENB_NOT_SET_UP;
}
