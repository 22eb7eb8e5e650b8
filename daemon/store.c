#include "daemon/store.h"

#include <unistd.h>

#define TICK_US SECOND_US /* counts and history are written this often */
#define STALL_US (3 * SECOND_US)

struct waiter {
    STAILQ_ENTRY(waiter) queue;
    uint64_t change;
    void (*done)(void *argument);
    void *argument;
};

static void settle(struct store *s, uint64_t change)
{
    s->settled = MAX(s->settled, change);
    for (struct waiter *w; (w = STAILQ_FIRST(&s->waiters)) && w->change <= s->settled; free(w)) {
        STAILQ_REMOVE_HEAD(&s->waiters, queue);
        w->done(w->argument);
    }
}

static void set_failing(struct store *s, const char *why)
{
    if (!s->failing)
        log_line(LOG_ERR, "store: %s; warnings still go out, but are NOT STORED", why);
    s->failing = true;
    s->failures++;
    fail(&s->why, "%s", why);
}

static void start_commit(struct store *s)
{
    if (s->busy)
        return;
    struct batch *next = &s->next;
    batch_take_warnings(next, s->network);
    batch_take_value_tags(next, s->network);
    next->first_record = s->history->first;
    for (uint64_t n = MAX(s->next_record, s->history->first); n < s->history->next; n++)
        batch_add_record(next, record_ref(history_get(s->history, n)));
    s->next_record = s->history->next;
    if (!next->whole && !next->warning_count && !next->record_count && !next->forgotten_count &&
        !next->value_tags.size) {
        settle(s, s->changes);
        return;
    }
    s->batch = *next;
    *next = (struct batch){0};
    s->in_batch = s->changes;
    s->busy = true;
    timer_in(&s->stall, STALL_US);
    sem_post(&s->work);
}

static void on_committed(void *user)
{
    struct store *s = user;
    s->busy = false;
    timer_stop(&s->stall);
    batch_clear(&s->batch);
    s->commits += s->written;
    if (!s->written) {
        set_failing(s, s->error.text);
        s->next.whole = true;
        s->next_record = 0;
    } else if (s->failing && s->settled <= s->in_batch) {
        s->failing = false;
        log_line(LOG_NOTICE, "store: working again, and up to date");
    }
    settle(s, s->in_batch);
    if (s->changes > s->in_batch)
        start_commit(s);
}

/* A disk that hangs must not leave a CBC without its answers. */
static void on_stall(void *user)
{
    struct store *s = user;
    set_failing(s, "the disk does not answer");
    settle(s, s->changes);
}

static void on_tick(void *user)
{
    struct store *s = user;
    start_commit(s);
    timer_in(&s->tick, TICK_US);
}

static void *write_batches(void *user)
{
    struct store *s = user;
    for (;;) {
        while (sem_wait(&s->work) < 0)
            continue;
        if (s->closing)
            return NULL;
        s->written = database_write(&s->database, &s->batch, &s->error);
        loop_post(on_committed, s);
    }
}

bool store_open(struct store *s, const char *folder, struct network *network,
                struct history *history, struct problem *problem)
{
    *s = (struct store){.network = network,
                        .history = history,
                        .tick = {.fire = on_tick, .user = s},
                        .stall = {.fire = on_stall, .user = s}};
    STAILQ_INIT(&s->waiters);
    if (!folder) {
        log_line(LOG_WARNING,
                 "store: there is no state_dir, so warnings will not survive a restart");
        return true;
    }
    struct batch loaded = {0};
    if (!database_open(&s->database, folder, &loaded, problem)) {
        database_close(&s->database);
        return false;
    }
    for (size_t i = 0; i < network->cell_count; i++)
        network->cells[i]->data_kept = s->database.marked;
    batch_restore(&loaded, network, history);
    if (loaded.warning_count)
        log_line(s->database.marked ? LOG_INFO : LOG_WARNING, "store: %zu warnings resume%s",
                 network->active_warnings,
                 s->database.marked ? "" : ", but the last changes may be missing");
    batch_clear(&loaded);
    s->next_record = history->next;
    s->next.whole = !s->database.marked;

    sem_init(&s->work, 0, 0);
    s->enabled = pthread_create(&s->thread, NULL, write_batches, s) == 0;
    if (!s->enabled)
        return fail(problem, "cannot start the store's thread");
    on_tick(s);
    return true;
}

void store_note_change(struct store *s)
{
    s->changes += s->enabled;
}

void store_when_done(struct store *s, void (*done)(void *argument), void *argument)
{
    struct waiter *waiter = NEW(struct waiter);
    *waiter = (struct waiter){.change = s->changes, .done = done, .argument = argument};
    STAILQ_INSERT_TAIL(&s->waiters, waiter, queue);
    bool hanging = s->busy && !timer_pending(&s->stall);
    if (s->changes > s->settled)
        start_commit(s);
    settle(s, hanging ? s->changes : s->settled);
}

void store_forget(struct store *s, uint64_t warning_id)
{
    struct batch *b = &s->next;
    if (!s->enabled || b->whole)
        return;
    b->forgotten =
        grow(b->forgotten, &b->forgotten_capacity, b->forgotten_count + 1, sizeof warning_id);
    b->forgotten[b->forgotten_count++] = warning_id;
}

void store_rewrite(struct store *s, struct record *record)
{
    if (s->enabled && record->number < s->next_record)
        batch_add_record(&s->next, record_ref(record));
}

void store_drain(struct store *s)
{
    if (!s->enabled)
        return;
    store_note_change(s);
    start_commit(s);
    for (int64_t until_us = monotonic_us() + 2 * STALL_US; s->busy && monotonic_us() < until_us;) {
        usleep(1000);
        loop_drain();
    }
    settle(s, s->changes);
}

void store_close(struct store *s)
{
    timer_stop(&s->tick);
    timer_stop(&s->stall);
    if (!s->enabled || s->busy) /* a thread that hangs on the disk ends with the process */
        return;
    s->closing = true;
    sem_post(&s->work);
    pthread_join(s->thread, NULL);
    batch_clear(&s->next);
    database_close(&s->database);
}
