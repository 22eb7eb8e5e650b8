/* Waiting for a condition variable until a time on the monotonic clock. */
#pragma once

#include <pthread.h>

#include "base/base.h"

/* False if the time has passed. */
static inline bool wait_until(pthread_cond_t *condition, pthread_mutex_t *lock, int64_t until_us)
{
    struct timespec limit = {until_us / SECOND_US, until_us % SECOND_US * 1000};
    return pthread_cond_clockwait(condition, lock, CLOCK_MONOTONIC, &limit) == 0;
}
