/* Judges requests one by one, until one meets the expectation or breaks its silence. Until then the
 * outcome has the request that came nearest. */
#pragma once

#include "tools/pwsctl/expect/expectation.h"
#include "tools/pwsctl/expect/outcome.h"

/* An MME passes a request on to each eNB in a copy of its own. Copies that follow each other within
 * this time are judged together, as one request to all their cells. */
#define COPIES_GAP_US (500 * MS_US)

/* The caller sets the first three, and leaves the rest zero. */
struct matcher {
    const struct expectation *expectation;
    const struct cell_map *map;
    struct outcome *outcome;

    size_t nearest_distance;
    struct copies *open; /* the requests on S1AP of which more copies may come, oldest first */
    size_t open_count, open_capacity;
    int64_t last_copy_us; /* when one was last read */
};

void matcher_take(struct matcher *matcher, const struct event *event);
/* No more copies are coming, so it judges those that it has. This also frees them. */
void matcher_close_copies(struct matcher *matcher);
