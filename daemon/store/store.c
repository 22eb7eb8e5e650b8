#include "daemon/store/store.h"

#include <unistd.h>

#include "daemon/store/recovery.h"
#include "daemon/store/reports_take.h"
#include "daemon/store/snapshot_take.h"
#include "lib/log.h"

#define PERIODIC_COMMIT_US SECOND_US /* counts and history are written this often */
/* Between the commits of a large report, so that they take a small share of the loop. */
#define REPORTS_PAUSE_US (40 * MS_US)
#define HANG_US (3 * SECOND_US)
/* If more deletions and amendments than this wait for a hung disk, everything is written anew. */
#define BACKLOG_MAX 1024

struct store_waiter {
    STAILQ_ENTRY(store_waiter) queue;
    uint64_t change;
    void (*done)(void *argument);
    void *argument;
};

static void settle_up_to(struct store *s, uint64_t change)
{
    s->last_settled_change = MAX(s->last_settled_change, change);
    for (;;) {
        struct store_waiter *waiter = STAILQ_FIRST(&s->waiters);
        if (!waiter || waiter->change > s->last_settled_change)
            return;
        STAILQ_REMOVE_HEAD(&s->waiters, queue);
        waiter->done(waiter->argument);
        free(waiter);
    }
}

/* Until the next commit succeeds, a daemon that follows us must not trust the store, and must not
 * resume what has ended since. */
static void note_commits_behind(struct store *s)
{
    struct active_ranges ranges = active_ranges_of(s->network);
    s->status.needed_commit = s->status.latest_commit + 1;
    s->status.last_warning_id = s->network->last_warning_id;
    crash_note_write(&s->crash_note, s->status, &ranges);
    free(ranges.items);
}

/* The only way in which a change is acknowledged without being on disk. */
static void settle_unstored(struct store *s)
{
    note_commits_behind(s);
    settle_up_to(s, s->last_change);
}

static void note_failure(struct store *s, const char *why)
{
    if (!s->failing)
        log_line(LOG_ERR, "store: %s; warnings still go out, but are NOT STORED", why);
    s->failing = true;
    s->failures++;
    fail(&s->failure, "%s", why);
    settle_unstored(s);
}

static void write_everything_next(struct store *s)
{
    snapshot_clear(&s->next);
    s->next.is_whole = s->next.cells.is_whole = true;
    s->next_entry_number = 0;
}

static void gather(struct store *s, struct snapshot *next)
{
    next->clock_offset_us = s->status.clock_offset_us;
    next->commit = (struct commit){.number = s->status.latest_commit + 1,
                                   .time_us = monotonic_us() + next->clock_offset_us,
                                   .unix_us = unix_us(),
                                   .last_sequence = s->last_sequence};
    snapshot_take_warnings(next, s->network);
    s->has_reports_left =
        snapshot_take_reports(next, s->network, s->report_sections_max, monotonic_us());
    s->last_sequence = next->commit.last_sequence;
    cell_states_take(&next->cells, &s->taken_cells, s->network);
    next->first_entry_number = s->history->first_number;
    for (uint64_t n = MAX(s->next_entry_number, s->history->first_number);
         n < s->history->next_number; n++)
        snapshot_add_entry(next, history_entry_ref(history_get(s->history, n)));
    s->next_entry_number = s->history->next_number;
}

static void start_commit(struct store *s)
{
    if (s->is_writing)
        return;
    struct snapshot *next = &s->next;
    gather(s, next);
    if (snapshot_is_empty(next) && !commits_are_behind(&s->status) && !s->is_closing) {
        settle_up_to(s, s->last_change);
        return;
    }
    s->status.latest_commit = next->commit.number;
    crash_note_write(&s->crash_note, s->status, NULL);
    s->being_written = *next;
    *next = (struct snapshot){0};
    s->last_change_being_written = s->last_change;
    s->is_writing = true;
    timer_in(&s->hang_timer, HANG_US);
    writer_thread_wake(&s->writer);
}

static void write_snapshot(void *user)
{
    struct store *s = user;
    s->write_succeeded = database_write(&s->database, &s->being_written, &s->write_error);
    s->marked_clean_stop =
        s->write_succeeded && s->is_closing && state_folder_mark_clean_stop(&s->database.folder);
}

static void on_committed(void *user)
{
    struct store *s = user;
    s->is_writing = false;
    timer_stop(&s->hang_timer);
    snapshot_clear(&s->being_written);
    if (!s->write_succeeded) {
        write_everything_next(s);
        note_failure(s, s->write_error.text);
        return;
    }
    s->commits++;
    s->status.stored_commit = s->status.latest_commit;
    s->status.needed_commit = MAX(s->status.needed_commit, s->status.stored_commit);
    crash_note_write(&s->crash_note, s->status, NULL);
    if (s->failing && !commits_are_behind(&s->status)) {
        s->failing = false;
        log_line(LOG_NOTICE, "store: working again, and up to date");
    }
    settle_up_to(s, s->last_change_being_written);
    if (s->last_change > s->last_change_being_written || commits_are_behind(&s->status))
        start_commit(s);
    else if (s->has_reports_left)
        timer_in(&s->periodic_timer, REPORTS_PAUSE_US);
}

/* A disk that hangs must not leave a CBC without its answers. */
static void on_hang(void *user)
{
    note_failure(user, "the disk does not answer");
}

static void commit_periodically(void *user)
{
    struct store *s = user;
    start_commit(s);
    timer_in(&s->periodic_timer, PERIODIC_COMMIT_US);
}

bool store_open(struct store *s, const char *folder, struct network *network,
                struct history *history, struct problem *problem)
{
    *s = (struct store){.network = network,
                        .history = history,
                        .report_sections_max = REPORT_SECTIONS_IN_A_COMMIT,
                        .writer = {.write = write_snapshot, .done = on_committed, .user = s},
                        .periodic_timer = {.fire = commit_periodically, .user = s},
                        .hang_timer = {.fire = on_hang, .user = s}};
    STAILQ_INIT(&s->waiters);
    if (!folder) {
        log_line(LOG_WARNING,
                 "store: there is no state_dir, so warnings will not survive a restart");
        return true;
    }
    struct snapshot loaded = {0};
    s->enabled =
        database_open(&s->database, folder, &loaded, problem) &&
        (writer_thread_start(&s->writer) || fail(problem, "cannot start the store's thread"));
    if (!s->enabled) {
        snapshot_clear(&loaded);
        database_close(&s->database);
        return false;
    }
    if (!crash_note_open(&s->crash_note, s->database.folder.key, &s->write_error))
        log_line(LOG_WARNING, "store: %s, so every crash will count as a loss of data",
                 s->write_error.text);
    struct recovery recovery =
        recover(&loaded, &s->crash_note, s->database.folder.stopped_cleanly, network, history);
    s->status = recovery.status;
    s->last_sequence = loaded.commit.last_sequence;
    snapshot_clear(&loaded);
    s->next_entry_number = history->next_number;
    if (!recovery.is_trusted || !s->database.has_current_format)
        write_everything_next(s);
    if (recovery.is_trusted)
        crash_note_write(&s->crash_note, s->status, NULL);
    else
        note_commits_behind(s);
    /* This must come before anything is acknowledged. If it fails, each commit tries again and
     * says why. */
    state_folder_prepare(&s->database.folder, &s->write_error);
    commit_periodically(s);
    return true;
}

void store_note_change(struct store *s)
{
    if (s->enabled)
        s->last_change++;
}

void store_when_stored(struct store *s, void (*done)(void *argument), void *argument)
{
    struct store_waiter *waiter = NEW(struct store_waiter);
    *waiter = (struct store_waiter){.change = s->last_change, .done = done, .argument = argument};
    STAILQ_INSERT_TAIL(&s->waiters, waiter, queue);
    bool hanging = s->is_writing && !timer_pending(&s->hang_timer);
    if (s->last_change == s->last_settled_change)
        settle_up_to(s, s->last_settled_change);
    else if (hanging)
        settle_unstored(s);
    else
        start_commit(s);
}

void store_note_report_shown(struct store *s, const struct warning *w)
{
    bool disk_may_lack_some = w->unstored_reports || w->progressed || s->is_writing;
    if (disk_may_lack_some && !s->failing)
        store_note_change(s);
}

/* False if there is no store, or the next snapshot is whole and so needs no word of the change. */
static bool backlog_has_room(struct store *s)
{
    if (s->is_writing && s->next.deleted_count + s->next.entry_count >= BACKLOG_MAX)
        write_everything_next(s);
    return s->enabled && !s->next.is_whole;
}

void store_delete_warning(struct store *s, uint64_t warning_id)
{
    if (backlog_has_room(s))
        snapshot_add_deletion(&s->next, warning_id);
}

void store_rewrite_entry(struct store *s, struct history_entry *entry)
{
    if (backlog_has_room(s) && entry->number < s->next_entry_number)
        snapshot_add_entry(&s->next, history_entry_ref(entry));
}

void store_drain(struct store *s)
{
    if (!s->enabled)
        return;
    /* By the last commit the nodes have been let go, which makes what was pending look missed. */
    s->report_sections_max = s->is_closing ? 0 : SIZE_MAX / SECTION_RECORDS;
    store_note_change(s);
    start_commit(s);
    for (int64_t until_us = monotonic_us() + 2 * HANG_US;
         s->is_writing && monotonic_us() < until_us;) {
        usleep(1000);
        loop_drain();
    }
    if (s->is_writing)
        on_hang(s);
}

void store_close(struct store *s)
{
    if (!s->is_writing) {
        s->is_closing = true;
        store_drain(s);
    }
    timer_stop(&s->periodic_timer);
    timer_stop(&s->hang_timer);
    if (!s->enabled || s->is_writing) /* a thread that hangs on the disk ends with the process */
        return;
    writer_thread_stop(&s->writer);
    crash_note_close(&s->crash_note, s->marked_clean_stop);
    snapshot_clear(&s->next);
    free(s->taken_cells.states);
    database_close(&s->database);
}
