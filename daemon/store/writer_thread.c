#include "daemon/store/writer_thread.h"

#include "lib/loop.h"

static void *write_when_woken(void *user)
{
    struct writer_thread *writer = user;
    for (;;) {
        while (sem_wait(&writer->woken) < 0)
            continue;
        if (writer->stopping)
            return NULL;
        writer->write(writer->user);
        loop_post(writer->done, writer->user);
    }
}

bool writer_thread_start(struct writer_thread *writer)
{
    sem_init(&writer->woken, 0, 0);
    return pthread_create(&writer->thread, NULL, write_when_woken, writer) == 0;
}

void writer_thread_wake(struct writer_thread *writer)
{
    sem_post(&writer->woken);
}

void writer_thread_stop(struct writer_thread *writer)
{
    writer->stopping = true;
    sem_post(&writer->woken);
    pthread_join(writer->thread, NULL);
}
