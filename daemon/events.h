/* The event stream: the loop adds to it without waiting, and each reader follows at its own pace.
 */
#pragma once

#include <jansson.h>
#include <pthread.h>

#include "base/base.h"

#define EVENTS_KEPT 4096

struct events {
    pthread_mutex_t lock;
    pthread_cond_t added;
    char *ring[EVENTS_KEPT]; /* as text/event-stream */
    uint64_t last;
    bool closed;
};

void events_init(struct events *events);
/* Takes the reference to `data`. */
void events_add(struct events *events, const char *type, json_t *data);
uint64_t events_last(struct events *events);
/* The event after *number, for the caller to free. Waits a second at most, and then gives a
 * comment; a reader that has fallen behind gets a "lost" event. NULL once the stream is closed. */
char *events_next(struct events *events, uint64_t *number);
void events_close(struct events *events);
void events_free(struct events *events);
