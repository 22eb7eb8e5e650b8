/* The thread that waits for the disk in place of the loop. Each time it is woken it writes once,
 * and then reports to the loop. */
#pragma once

#include <pthread.h>
#include <semaphore.h>

#include "base/base.h"

struct writer_thread {
    /* The owner sets these before the start. */
    void (*write)(void *user); /* runs on the thread */
    void (*done)(void *user);  /* runs on the loop afterwards */
    void *user;

    pthread_t thread;
    sem_t woken;
    bool stopping; /* the next wake ends the thread */
};

bool writer_thread_start(struct writer_thread *writer);
/* Neither of these may be called between a wake and its `done`. */
void writer_thread_wake(struct writer_thread *writer);
void writer_thread_stop(struct writer_thread *writer);
