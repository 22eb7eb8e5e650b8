/* A copy of the daemon's state, or of what has changed in it, on its way to or from the store's
 * file. It shares nothing that can change, so the writer thread can take its time.
 *
 * Its times are on the store's clock: a monotonic clock that runs on across restarts. */
#pragma once

#include "daemon/history.h"
#include "daemon/store/cell_states.h"
#include "daemon/store/stored_report.h"
#include "daemon/store/stored_warning.h"

/* The transaction that writes a snapshot. */
struct commit {
    uint64_t number;          /* every attempt has the next, whether or not it succeeds */
    int64_t time_us, unix_us; /* when it was taken, on the store's clock and on the wall clock */
    uint64_t last_warning_id; /* the highest given out so far */
    uint64_t last_sequence;   /* likewise. Sequence numbers give the order of the warnings */
};

/* It owns its lists. */
struct snapshot {
    bool is_whole;        /* it is all that the store has, and not only the changes */
    bool folder_was_used; /* only when loaded: a daemon has run in the folder before */
    struct commit commit;
    int64_t clock_offset_us; /* the store's clock minus the monotonic clock */

    struct stored_warning *warnings; /* oldest first when loaded */
    size_t warning_count, warning_capacity;
    uint64_t *deleted_ids; /* of warnings that are to leave the store */
    size_t deleted_count, deleted_capacity;
    struct stored_report *reports;
    size_t report_count, report_capacity;

    struct history_entry **entries; /* referenced */
    size_t entry_count, entry_capacity;
    uint64_t first_entry_number; /* older entries are to leave the store */

    struct stored_cells cells;
};

/* Returns a zeroed warning to fill in. It is valid until the next is added. */
struct stored_warning *snapshot_add_warning(struct snapshot *snapshot);
/* Likewise. */
struct stored_report *snapshot_add_report(struct snapshot *snapshot);
/* Takes over the reference. */
void snapshot_add_entry(struct snapshot *snapshot, struct history_entry *entry);
void snapshot_add_deletion(struct snapshot *snapshot, uint64_t warning_id);
bool snapshot_is_empty(const struct snapshot *snapshot);
/* Frees what it holds, and leaves it empty. */
void snapshot_clear(struct snapshot *snapshot);
