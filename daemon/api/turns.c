#include "daemon/api/turns.h"

#include "lib/loop.h"

/* All of these and the event streams together leave some connections for cheap requests. */
static const struct {
    const char *name;
    unsigned running_max, waiting_max;
} limits[WORKS] = {
    [WORK_BODY] = {"large bodies", 2, 8},      [WORK_DRY_RUN] = {"dry runs", 1, 12},
    [WORK_LISTING] = {"long listings", 2, 32}, [WORK_TIMELINE] = {"timelines", 1, 12},
    [WORK_CAPTURE] = {"captures", 1, 12},      [WORK_RELOAD] = {"reloads", 1, 4}};

struct waiter {
    TAILQ_ENTRY(waiter) queue;
};

bool wait_until(pthread_cond_t *condition, pthread_mutex_t *lock, int64_t until_us)
{
    struct timespec limit = {until_us / SECOND_US, until_us % SECOND_US * 1000};
    return pthread_cond_clockwait(condition, lock, CLOCK_MONOTONIC, &limit) == 0;
}

const char *work_name(enum work work)
{
    return limits[work].name;
}

void turns_init(struct turns *turns)
{
    pthread_mutex_init(&turns->lock, NULL);
    pthread_cond_init(&turns->changed, NULL);
    for (enum work work = 0; work < WORKS; work++)
        TAILQ_INIT(&turns->queues[work].waiters);
}

void turns_close(struct turns *turns)
{
    pthread_mutex_lock(&turns->lock);
    turns->closing = true;
    pthread_cond_broadcast(&turns->changed);
    pthread_mutex_unlock(&turns->lock);
}

static bool is_next(const struct work_queue *q, enum work work, const struct waiter *waiter)
{
    return TAILQ_FIRST(&q->waiters) == waiter && q->running < limits[work].running_max;
}

bool turn_take(struct turns *turns, enum work work)
{
    struct work_queue *q = &turns->queues[work];
    struct waiter self;
    int64_t until_us = monotonic_us() + BUSY_WAIT_US;
    bool taken = false;
    pthread_mutex_lock(&turns->lock);
    if (q->waiting < limits[work].waiting_max) {
        TAILQ_INSERT_TAIL(&q->waiters, &self, queue);
        q->waiting++;
        while (!is_next(q, work, &self) && !turns->closing &&
               wait_until(&turns->changed, &turns->lock, until_us))
            continue;
        taken = is_next(q, work, &self);
        q->running += taken;
        q->waiting--;
        TAILQ_REMOVE(&q->waiters, &self, queue);
        pthread_cond_broadcast(&turns->changed);
    }
    pthread_mutex_unlock(&turns->lock);
    return taken;
}

void turn_give_back(struct turns *turns, enum work work)
{
    pthread_mutex_lock(&turns->lock);
    turns->queues[work].running--;
    pthread_cond_broadcast(&turns->changed);
    pthread_mutex_unlock(&turns->lock);
}
