/* Keeps the warnings, their delivery reports and the history on disk. A thread writes one snapshot
 * at a time, so requests that arrive during a commit share the next one, and no commit delays a
 * frame. */
#pragma once

#include <sys/queue.h>

#include "base/problem.h"
#include "daemon/store/crash_note.h"
#include "daemon/store/database.h"
#include "daemon/store/writer_thread.h"
#include "lib/loop.h"

/* It belongs to the loop's thread, unless a member says otherwise. */
struct store {
    /* For others to read. */
    bool enabled;           /* there is a state folder */
    bool failing;           /* something that was acknowledged may not be on disk */
    struct problem failure; /* why, while it is failing */
    uint64_t commits;       /* that have succeeded since the start */
    uint64_t failures;      /* commits that have failed or hung */

    /* What is stored, and how much of it the snapshots so far have taken. */
    struct network *network;
    struct history *history;
    struct taken_cells taken_cells;
    uint64_t last_sequence;     /* the highest that a warning has been given */
    uint64_t next_entry_number; /* the first history entry that has not been taken */
    size_t report_sections_max; /* how many the next snapshot may look at */
    bool has_reports_left;      /* the last had no room for all, so the next follows soon */
    struct snapshot next;       /* what has been gathered for the next commit */

    struct writer_thread writer;
    bool is_writing; /* the writer has been woken, and has not reported back */
    bool is_closing; /* the next commit is the last */
    /* These belong to the writer while it is writing. */
    struct database database;
    struct snapshot being_written;
    bool write_succeeded;
    bool marked_clean_stop;
    struct problem write_error;

    struct crash_note crash_note;
    struct commit_status status; /* as the crash note has it */

    /* Changes are numbered. A change is settled once it is on disk or cannot be. */
    uint64_t last_change;
    uint64_t last_change_being_written;
    uint64_t last_settled_change;
    STAILQ_HEAD(, store_waiter) waiters; /* oldest first; each waits for a change to be settled */

    struct timer periodic_timer; /* commits the changes that no answer waits for */
    struct timer hang_timer;     /* fires if a commit takes too long */
};

/* Restores the warnings, and the indications that peers are owed. If `folder` is NULL, nothing is
 * kept and nobody waits. */
bool store_open(struct store *store, const char *folder, struct network *network,
                struct history *history, struct problem *problem);
/* A request has changed something that its answer will acknowledge. */
void store_note_change(struct store *store);
/* Calls `done` once every change so far is on disk or cannot be. Callers are served in order. */
void store_when_stored(struct store *store, void (*done)(void *argument), void *argument);
/* The warning's delivery report is about to be shown. If the disk may lack some of it, that counts
 * as a change. One commit takes only so much of a large report. */
void store_note_report_shown(struct store *store, const struct warning *warning);
void store_delete_warning(struct store *store, uint64_t warning_id);
/* For a history entry that has been amended. */
void store_rewrite_entry(struct store *store, struct history_entry *entry);
/* After the loop has ended: waits for what is pending, and for all reports that have settled. */
void store_drain(struct store *store);
/* Once nothing more can be acknowledged: makes a last commit, and marks the stop as clean. */
void store_close(struct store *store);
