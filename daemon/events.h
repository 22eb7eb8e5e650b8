/* The event stream. The loop adds to it without waiting, and each reader follows at its own pace,
 * on its own thread. */
#pragma once

#include <jansson.h>
#include <pthread.h>

#include "base/base.h"

#define EVENTS_KEPT 4096

struct events {
    pthread_mutex_t lock; /* guards the rest */
    pthread_cond_t added;
    char *ring[EVENTS_KEPT]; /* in the format text/event-stream; owned, and indexed by number */
    uint64_t last_number;    /* of the newest event, or 0 */
    bool closed;
};

void events_init(struct events *events);
/* On the loop. Takes over the reference to `data`. */
void events_add(struct events *events, const char *type, json_t *data);
uint64_t events_last_number(struct events *events);
/* Returns the event after *number, for the caller to free, and advances *number. If none comes in a
 * second, it returns a comment. A reader that has fallen behind gets a "lost" event. NULL once the
 * stream is closed. */
char *events_next(struct events *events, uint64_t *number);
/* Ends every reader's wait. */
void events_close(struct events *events);
void events_free(struct events *events);
