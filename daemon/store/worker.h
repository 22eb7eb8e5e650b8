/* A thread that does one job whenever it is woken, and then tells the loop. */
#pragma once

#include <pthread.h>
#include <semaphore.h>

#include "base/base.h"

struct worker {
    void (*job)(void *user);  /* on the thread */
    void (*done)(void *user); /* on the loop */
    void *user;

    pthread_t thread;
    sem_t woken;
    bool stopping;
};

bool worker_start(struct worker *worker);
/* Neither of these may be called between a wake and its `done`. */
void worker_wake(struct worker *worker);
void worker_stop(struct worker *worker);
