/* What cbc_if/ needs from the daemon: the scheduler, the store and the history. */
#pragma once

#include "cbc_if/exchange.h"

struct daemon_services {
    struct network *network; /* borrowed */
    void *user;              /* the first argument of each function below */
    /* Carries out the request in its cells. The results are in it when this returns. */
    void (*submit)(void *user, struct request *request);
    /* Calls `done` on the loop once every change so far is on disk, or cannot be put there. The
     * calls come in the order in which they were asked for. */
    void (*when_stored)(void *user, void (*done)(void *argument), void *argument);
    /* Adds a copy of the exchange to the history, and returns the number of its entry, or 0 if it
     * gets none. */
    uint64_t (*add_to_history)(void *user, const struct exchange *exchange);
    /* Adds to a history entry the findings that have come to light since it was made. */
    void (*amend_history)(void *user, uint64_t entry_number, const struct findings *findings);
    /* The link ended while the entry's answers were held back, with only so many of them sent. */
    void (*note_unsent)(void *user, uint64_t entry_number, size_t sent_count);
};
