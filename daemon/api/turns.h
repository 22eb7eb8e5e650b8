/* Costly work takes turns over all connections, in order of arrival. Each kind has a queue of its
 * own, so that none holds up another. All of it is for any thread. */
#pragma once

#include <pthread.h>
#include <sys/queue.h>

#include "base/base.h"

#define BUSY_WAIT_US (5 * SECOND_US) /* after this a request is refused as busy */

enum work {
    WORK_BODY,
    WORK_DRY_RUN,
    WORK_LISTING,
    WORK_TIMELINE,
    WORK_CAPTURE,
    WORK_RELOAD,
    WORKS
};

struct turns {
    pthread_mutex_t lock;
    pthread_cond_t changed;
    struct work_queue {
        TAILQ_HEAD(, waiter) waiters;
        unsigned running, waiting;
    } queues[WORKS];
    bool closing;
};

void turns_init(struct turns *turns);
/* Ends every wait. */
void turns_close(struct turns *turns);
/* False if the queue is full, or the wait was too long. */
bool turn_take(struct turns *turns, enum work work);
void turn_give_back(struct turns *turns, enum work work);
/* In the plural. */
const char *work_name(enum work work);

/* Waits on the monotonic clock. False once the time has passed. */
bool wait_until(pthread_cond_t *condition, pthread_mutex_t *lock, int64_t until_us);
