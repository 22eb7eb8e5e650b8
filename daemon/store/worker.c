#include "daemon/store/worker.h"

#include "lib/loop.h"

static void *work(void *user)
{
    struct worker *w = user;
    for (;;) {
        while (sem_wait(&w->woken) < 0)
            continue;
        if (w->stopping)
            return NULL;
        w->job(w->user);
        loop_post(w->done, w->user);
    }
}

bool worker_start(struct worker *w)
{
    sem_init(&w->woken, 0, 0);
    return pthread_create(&w->thread, NULL, work, w) == 0;
}

void worker_wake(struct worker *w)
{
    sem_post(&w->woken);
}

void worker_stop(struct worker *w)
{
    w->stopping = true;
    sem_post(&w->woken);
    pthread_join(w->thread, NULL);
}
