#include "daemon/store/store.h"

#include <unistd.h>

#define TICK_US SECOND_US /* counts and history are written this often */
#define STALL_US (3 * SECOND_US)
/* Of deletions and amendments that wait for a hung disk. Beyond it everything is written anew. */
#define BACKLOG_MAX 1024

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

static bool is_behind(const struct store *s)
{
    return s->said.stored_commit < s->said.needed_commit;
}

/* Until the next commit succeeds, a daemon that follows us must doubt the store, and must not
 * resume what has ended since. */
static void fall_behind(struct store *s)
{
    struct live_spans spans = live_spans_of(s->network);
    s->said.needed_commit = s->said.latest_commit + 1;
    s->said.last_warning_id = s->network->last_warning_id;
    witness_write(&s->witness, s->said, &spans);
    free(spans.items);
}

/* The only way in which a change is acknowledged without being on disk. */
static void settle_unstored(struct store *s)
{
    fall_behind(s);
    settle(s, s->changes);
}

static void give_up(struct store *s, const char *why)
{
    if (!s->failing)
        log_line(LOG_ERR, "store: %s; warnings still go out, but are NOT STORED", why);
    s->failing = true;
    s->failures++;
    fail(&s->why, "%s", why);
    settle_unstored(s);
}

static void write_everything_next(struct store *s)
{
    batch_clear(&s->next);
    s->next.whole = s->next.cells.whole = true;
    s->next_record = 0;
}

static void gather(struct store *s, struct batch *next)
{
    next->clock_offset_us = s->said.clock_offset_us;
    next->commit = (struct commit){.number = s->said.latest_commit + 1,
                                   .time_us = monotonic_us() + next->clock_offset_us,
                                   .unix_us = unix_us(),
                                   .last_sequence = s->last_sequence};
    batch_take_warnings(next, s->network);
    s->last_sequence = next->commit.last_sequence;
    cell_states_take(&next->cells, &s->taken_cells, s->network);
    next->first_record = s->history->first;
    for (uint64_t n = MAX(s->next_record, s->history->first); n < s->history->next; n++)
        batch_add_record(next, record_ref(history_get(s->history, n)));
    s->next_record = s->history->next;
}

static void start_commit(struct store *s)
{
    if (s->busy)
        return;
    struct batch *next = &s->next;
    gather(s, next);
    if (!next->warning_count && !next->record_count && !next->forgotten_count &&
        !next->cells.whole && !next->cells.count && !is_behind(s) && !s->closing) {
        settle(s, s->changes);
        return;
    }
    s->said.latest_commit = next->commit.number;
    witness_write(&s->witness, s->said, NULL);
    s->batch = *next;
    *next = (struct batch){0};
    s->in_batch = s->changes;
    s->busy = true;
    timer_in(&s->stall, STALL_US);
    worker_wake(&s->worker);
}

static void write_batch(void *user)
{
    struct store *s = user;
    s->written = database_write(&s->database, &s->batch, &s->error);
    s->marked = s->written && s->closing && state_folder_mark(&s->database.folder);
}

static void on_committed(void *user)
{
    struct store *s = user;
    s->busy = false;
    timer_stop(&s->stall);
    batch_clear(&s->batch);
    if (!s->written) {
        write_everything_next(s);
        give_up(s, s->error.text);
        return;
    }
    s->commits++;
    s->said.stored_commit = s->said.latest_commit;
    s->said.needed_commit = MAX(s->said.needed_commit, s->said.stored_commit);
    witness_write(&s->witness, s->said, NULL);
    if (s->failing && !is_behind(s)) {
        s->failing = false;
        log_line(LOG_NOTICE, "store: working again, and up to date");
    }
    settle(s, s->in_batch);
    if (s->changes > s->in_batch || is_behind(s))
        start_commit(s);
}

/* A disk that hangs must not leave a CBC without its answers. */
static void on_stall(void *user)
{
    give_up(user, "the disk does not answer");
}

static void on_tick(void *user)
{
    struct store *s = user;
    start_commit(s);
    timer_in(&s->tick, TICK_US);
}

/* Takes up the store's clock. Only a witness shows that the monotonic clock is still the same. */
static int64_t clock_offset_us(const struct commit *last, const struct testimony *said)
{
    if (said)
        return said->clock_offset_us;
    return last->time_us + MAX(unix_us() - last->unix_us, 0) - monotonic_us();
}

/* Returns whether everything that was ever acknowledged is there. */
static bool restore(struct store *s, struct batch *loaded)
{
    const struct testimony *said = witness_read(&s->witness);
    uint64_t number = loaded->commit.number;
    /* Otherwise the file has been lost or replaced since. */
    bool is_witnessed =
        said && loaded->whole && number >= said->stored_commit && number <= said->latest_commit;
    bool trusted = said ? is_witnessed && number >= said->needed_commit
                        : loaded->whole && s->database.folder.was_marked;
    struct live_spans spans = {0};
    if (is_witnessed && !trusted && witness_read_spans(&s->witness, &spans))
        batch_keep_only(loaded, &spans);
    free(spans.items);
    if (is_witnessed)
        loaded->commit.last_warning_id = MAX(loaded->commit.last_warning_id, said->last_warning_id);

    loaded->clock_offset_us = clock_offset_us(&loaded->commit, is_witnessed ? said : NULL);
    s->said = (struct testimony){.stored_commit = number,
                                 .needed_commit = number,
                                 .latest_commit = is_witnessed ? said->latest_commit : number,
                                 .clock_offset_us = loaded->clock_offset_us};
    s->last_sequence = loaded->commit.last_sequence;
    if (loaded->has_run)
        cell_states_restore(&loaded->cells, s->network, trusted);
    batch_restore(loaded, s->network, s->history);
    if (loaded->warning_count)
        log_line(trusted ? LOG_INFO : LOG_WARNING, "store: %zu warnings resume%s",
                 s->network->active_warnings,
                 trusted ? "" : ", but the last changes may be missing");
    return trusted;
}

bool store_open(struct store *s, const char *folder, struct network *network,
                struct history *history, struct problem *problem)
{
    *s = (struct store){.network = network,
                        .history = history,
                        .worker = {.job = write_batch, .done = on_committed, .user = s},
                        .tick = {.fire = on_tick, .user = s},
                        .stall = {.fire = on_stall, .user = s}};
    STAILQ_INIT(&s->waiters);
    if (!folder) {
        log_line(LOG_WARNING,
                 "store: there is no state_dir, so warnings will not survive a restart");
        return true;
    }
    struct batch loaded = {0};
    s->enabled = database_open(&s->database, folder, &loaded, problem) &&
                 (worker_start(&s->worker) || fail(problem, "cannot start the store's thread"));
    if (!s->enabled) {
        batch_clear(&loaded);
        database_close(&s->database);
        return false;
    }
    if (!witness_open(&s->witness, s->database.folder.key, &s->error))
        log_line(LOG_WARNING, "store: %s, so every crash will count as a loss of data",
                 s->error.text);
    bool trusted = restore(s, &loaded);
    batch_clear(&loaded);
    s->next_record = history->next;
    if (!trusted || !s->database.is_current)
        write_everything_next(s);
    if (trusted)
        witness_write(&s->witness, s->said, NULL);
    else
        fall_behind(s);
    /* Before anything is acknowledged. If it fails, each commit tries again and says why. */
    state_folder_prepare(&s->database.folder, &s->error);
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
    if (s->changes == s->settled)
        settle(s, s->settled);
    else if (hanging)
        settle_unstored(s);
    else
        start_commit(s);
}

static bool backlog_has_room(struct store *s)
{
    if (s->busy && s->next.forgotten_count + s->next.record_count >= BACKLOG_MAX)
        write_everything_next(s);
    return s->enabled && !s->next.whole;
}

void store_forget(struct store *s, uint64_t warning_id)
{
    struct batch *b = &s->next;
    if (!backlog_has_room(s))
        return;
    b->forgotten =
        grow(b->forgotten, &b->forgotten_capacity, b->forgotten_count + 1, sizeof warning_id);
    b->forgotten[b->forgotten_count++] = warning_id;
}

void store_rewrite(struct store *s, struct history_entry *entry)
{
    if (backlog_has_room(s) && entry->number < s->next_record)
        batch_add_record(&s->next, record_ref(entry));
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
    if (s->busy)
        on_stall(s);
}

void store_close(struct store *s)
{
    if (!s->busy) {
        s->closing = true;
        store_drain(s);
    }
    timer_stop(&s->tick);
    timer_stop(&s->stall);
    if (!s->enabled || s->busy) /* a thread that hangs on the disk ends with the process */
        return;
    worker_stop(&s->worker);
    witness_close(&s->witness, s->marked);
    batch_clear(&s->next);
    free(s->taken_cells.states);
    database_close(&s->database);
}
