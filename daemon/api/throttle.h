/* Limits how much costly work all connections do at once. A request needs a permit for such work,
 * and permits are given in order of arrival. Each kind of work has a queue of its own, so that none
 * holds up another. All of it is for any thread. */
#pragma once

#include <pthread.h>
#include <sys/queue.h>

#include "base/base.h"

#define BUSY_WAIT_US (5 * SECOND_US) /* a request that has waited so long is refused as busy */

enum costly_work {
    WORK_BODY, /* parsing a large body */
    WORK_DRY_RUN,
    WORK_LISTING, /* a long one, or decoding much of the history */
    WORK_TIMELINE,
    WORK_CAPTURE,
    WORK_RELOAD,
    WORK_KINDS
};

struct throttle {
    pthread_mutex_t lock; /* guards the rest */
    pthread_cond_t changed;
    struct work_queue {
        TAILQ_HEAD(, permit_waiter) waiters; /* each is on its own thread's stack */
        unsigned running, waiting;           /* requests that have a permit, and that want one */
    } queues[WORK_KINDS];
    bool closing; /* nobody waits any more */
};

void throttle_init(struct throttle *throttle);
/* Ends every wait. */
void throttle_close(struct throttle *throttle);
/* Waits for a permit. False if the queue is full, or the wait was too long. */
bool throttle_acquire(struct throttle *throttle, enum costly_work work);
void throttle_release(struct throttle *throttle, enum costly_work work);
/* In the plural, for a reply that says what the daemon is busy with. */
const char *work_name(enum costly_work work);
