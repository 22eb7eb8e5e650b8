#include "daemon/store/recovery.h"

#include "daemon/store/snapshot_restore.h"
#include "lib/log.h"
#include "lib/loop.h"

/* If not, the store's file has been lost or replaced since the note was written. */
static bool note_matches(const struct commit_status *noted, const struct snapshot *loaded)
{
    return loaded->is_whole && loaded->commit.number >= noted->stored_commit &&
           loaded->commit.number <= noted->latest_commit;
}

static void end_what_ended_unstored(struct snapshot *loaded, const struct crash_note *note)
{
    struct active_ranges ranges = {0};
    if (crash_note_read_ranges(note, &ranges))
        active_ranges_apply(&ranges, loaded);
    free(ranges.items);
}

/* Whether a later request could have added cells or findings to it. */
static bool could_be_joined(const struct stored_warning *w)
{
    for (size_t i = 0; i < stored_record_count(w); i++) {
        struct progress progress = stored_progress(w, i);
        if (progress.state == RECORD_ACTIVE || progress.flags & PROGRESS_AWAITS_RELOAD)
            return true;
    }
    return false;
}

/* The store may lack a request that would have barred a pass. */
static void drop_doubtful_reports(struct snapshot *loaded)
{
    for (size_t i = 0; i < loaded->warning_count; i++) {
        if (!could_be_joined(&loaded->warnings[i]))
            continue;
        for (size_t j = 0; j < loaded->report_count; j++)
            if (loaded->reports[j].warning_id == loaded->warnings[i].id)
                stored_report_clear(&loaded->reports[j]);
    }
}

/* Only a crash note shows that the monotonic clock is still the same. Without one, the wall clock
 * says how long it is since the last commit. */
static int64_t estimate_clock_offset_us(const struct commit *last)
{
    return last->time_us + MAX(unix_us() - last->unix_us, 0) - monotonic_us();
}

struct recovery recover(struct snapshot *loaded, const struct crash_note *note,
                        bool stopped_cleanly, struct network *network, struct history *history)
{
    const struct commit_status *noted = crash_note_status(note);
    struct commit *last = &loaded->commit;
    struct commit_status status = {.stored_commit = last->number,
                                   .needed_commit = last->number,
                                   .latest_commit = last->number};
    bool has_note = noted && note_matches(noted, loaded);
    bool trusted = has_note ? last->number >= noted->needed_commit
                            : !noted && loaded->is_whole && stopped_cleanly;
    if (!trusted)
        drop_doubtful_reports(loaded);
    if (has_note) {
        if (!trusted)
            end_what_ended_unstored(loaded, note);
        last->last_warning_id = MAX(last->last_warning_id, noted->last_warning_id);
        status.latest_commit = noted->latest_commit;
        status.clock_offset_us = noted->clock_offset_us;
    } else {
        status.clock_offset_us = estimate_clock_offset_us(last);
    }
    loaded->clock_offset_us = status.clock_offset_us;

    if (loaded->folder_was_used)
        cell_states_restore(&loaded->cells, network, trusted);
    snapshot_restore(loaded, network, history);
    if (loaded->warning_count)
        log_line(trusted ? LOG_INFO : LOG_WARNING, "store: %zu warnings resume%s",
                 network->active_warnings, trusted ? "" : ", but the last changes may be missing");
    return (struct recovery){trusted, status};
}
