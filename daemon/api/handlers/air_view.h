/* What some cells sent between two times, copied from the air log for a timeline or a capture. */
#pragma once

#include "daemon/api/call.h"

#define AIR_VIEW_CELLS_MAX 16

struct air_view {
    int64_t from_us, until_us; /* on the monotonic clock */
    int64_t unix_offset_us;    /* the wall clock minus the monotonic clock */
    uint32_t warning_id;       /* of the warning whose time it covers, or 0 */
    bool is_of_history;        /* it covers the history entries after the next number */
    uint32_t after_number;
    struct air_excerpt excerpts[AIR_VIEW_CELLS_MAX]; /* one for each cell; owned */
    size_t cell_count;

    /* While it is being made. */
    uint32_t length_s;   /* the longest time that a view of one cell covers */
    size_t filled_count; /* the excerpts that are complete */
};

/* These wait for a permit for `work`, and return NULL if the call has failed. */
/* The cell that the path names, in the latest `seconds`, or from the arrival of `warning` on. */
struct air_view *air_view_of_cell(struct call *call, enum costly_work work,
                                  uint32_t default_seconds);
/* The warning that the path names, in `cell` or else in its first few cells of each radio. */
struct air_view *air_view_of_warning(struct call *call, enum costly_work work);
/* The time since the first history entry past the number `after`, in `cell` or else in none. */
struct air_view *air_view_of_history(struct call *call, enum costly_work work);

/* As air_excerpt_play(), for one of the view's excerpts. */
void air_view_play(const struct air_view *view, const struct air_excerpt *excerpt,
                   void (*take)(void *user, const struct block *block, int64_t time_us),
                   void *user);
void air_view_free(struct air_view *view);
