#include "daemon/api/throttle.h"

#include "lib/loop.h"
#include "lib/timed_wait.h"

/* All of these and the event streams together leave some connections for cheap requests. */
static const struct {
    const char *name;
    unsigned running_max, waiting_max;
} limits[WORK_KINDS] = {
    [WORK_BODY] = {"large bodies", 2, 8},      [WORK_DRY_RUN] = {"dry runs", 1, 12},
    [WORK_LISTING] = {"long listings", 2, 32}, [WORK_TIMELINE] = {"timelines", 1, 12},
    [WORK_CAPTURE] = {"captures", 1, 12},      [WORK_RELOAD] = {"reloads", 1, 4}};

struct permit_waiter {
    TAILQ_ENTRY(permit_waiter) queue;
};

const char *work_name(enum costly_work work)
{
    return limits[work].name;
}

void throttle_init(struct throttle *throttle)
{
    pthread_mutex_init(&throttle->lock, NULL);
    pthread_cond_init(&throttle->changed, NULL);
    for (enum costly_work work = 0; work < WORK_KINDS; work++)
        TAILQ_INIT(&throttle->queues[work].waiters);
}

void throttle_close(struct throttle *throttle)
{
    pthread_mutex_lock(&throttle->lock);
    throttle->closing = true;
    pthread_cond_broadcast(&throttle->changed);
    pthread_mutex_unlock(&throttle->lock);
}

static bool is_next(const struct work_queue *q, enum costly_work work,
                    const struct permit_waiter *waiter)
{
    return TAILQ_FIRST(&q->waiters) == waiter && q->running < limits[work].running_max;
}

bool throttle_acquire(struct throttle *throttle, enum costly_work work)
{
    struct work_queue *q = &throttle->queues[work];
    struct permit_waiter self;
    int64_t until_us = monotonic_us() + BUSY_WAIT_US;
    bool taken = false;
    pthread_mutex_lock(&throttle->lock);
    if (q->waiting < limits[work].waiting_max) {
        TAILQ_INSERT_TAIL(&q->waiters, &self, queue);
        q->waiting++;
        while (!is_next(q, work, &self) && !throttle->closing &&
               wait_until(&throttle->changed, &throttle->lock, until_us))
            continue;
        taken = is_next(q, work, &self);
        q->running += taken;
        q->waiting--;
        TAILQ_REMOVE(&q->waiters, &self, queue);
        pthread_cond_broadcast(&throttle->changed);
    }
    pthread_mutex_unlock(&throttle->lock);
    return taken;
}

void throttle_release(struct throttle *throttle, enum costly_work work)
{
    pthread_mutex_lock(&throttle->lock);
    throttle->queues[work].running--;
    pthread_cond_broadcast(&throttle->changed);
    pthread_mutex_unlock(&throttle->lock);
}
