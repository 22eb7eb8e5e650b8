/* Keeps the warnings and the history on disk. A thread does the writing, one batch at a time, so
 * requests that arrive during a commit share the next one and no commit delays a frame. */
#pragma once

#include <sys/queue.h>

#include "daemon/store/database.h"
#include "daemon/store/worker.h"
#include "lib/loop.h"

struct store {
    struct network *network;
    struct history *history;
    bool enabled;
    bool failing; /* something that was acknowledged may not be on disk */
    struct problem why;
    uint64_t commits, failures;

    struct database database;
    struct worker worker;
    bool busy, closing;
    struct batch batch, next; /* the worker's while it is busy; the one being gathered */
    bool written, marked;
    struct problem error;

    struct witness witness;
    struct testimony said;
    struct taken_cells taken_cells;
    uint64_t last_sequence;

    /* Changes are numbered, and a waiter goes on once its own is settled. */
    uint64_t changes, in_batch, settled;
    uint64_t next_record;
    STAILQ_HEAD(, waiter) waiters;
    struct timer tick, stall;
};

/* Restores the warnings and what peers are owed. Without a folder nothing is kept, and nobody
 * waits. */
bool store_open(struct store *store, const char *folder, struct network *network,
                struct history *history, struct problem *problem);
/* A request has changed something that its answer will acknowledge. */
void store_note_change(struct store *store);
/* Calls `done`, in order, once every change so far is on disk or cannot be. */
void store_when_done(struct store *store, void (*done)(void *argument), void *argument);
void store_forget(struct store *store, uint64_t warning_id);
/* The history entry has been amended. */
void store_rewrite(struct store *store, struct history_entry *entry);
/* After the loop has ended: waits for what is pending. */
void store_drain(struct store *store);
/* Once nothing more can be acknowledged: one last commit, and the mark of a clean stop. */
void store_close(struct store *store);
