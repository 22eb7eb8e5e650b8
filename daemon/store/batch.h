/* What passes between the scheduler's state and the store's file, in either direction. It shares
 * nothing that can change, so the store's thread can take its time. */
#pragma once

#include "daemon/history.h"
#include "daemon/store/cell_states.h"
#include "daemon/store/witness.h"

struct stored_warning {
    uint64_t id, sequence, fingerprint, key_digest;
    int64_t arrival_us, ended_us; /* on the store's clock */
    int64_t arrival_unix_us;
    bool has_ended;
    uint32_t interface, ended_by;
    struct findings findings;
    char peer[PEER_SIZE];
    struct message message; /* its octets belong to this */
    /* The cells' names, each with its NUL. Empty if only the progress has changed. */
    struct octets cells;
    /* For each cell: state, verdict and flags in an octet each, then broadcasts in four. */
    struct octets progress;
    /* For each cell whose last request had another interface or timing than the first: its index,
     * the period and the count in four octets each, then interface, category and the concurrent
     * indicator in one each. */
    struct octets own_requests;
};

struct commit {
    uint64_t number;
    int64_t time_us, unix_us; /* on the store's clock, and on the wall's */
    uint64_t last_warning_id, last_sequence;
};

struct batch {
    bool whole;   /* all that the store has */
    bool has_run; /* loaded: a daemon has used the folder before */
    struct commit commit;
    int64_t clock_offset_us; /* from monotonic time to the store's, which spans restarts */
    struct stored_warning *warnings;
    size_t warning_count, warning_capacity;
    uint64_t *forgotten;
    size_t forgotten_count, forgotten_capacity;
    struct history_entry **entries; /* referenced */
    size_t record_count, record_capacity;
    uint64_t first_record; /* older ones are to go */
    struct stored_cells cells;
};

/* Adds the warnings that have changed since they were last taken, or all for a whole batch.
 * New ones are numbered on from its last_sequence. */
void batch_take_warnings(struct batch *batch, struct network *network);
struct stored_warning *batch_new_warning(struct batch *batch);
void batch_add_record(struct batch *batch, struct history_entry *entry);
/* The file is outside input too. */
bool stored_time_is_sound(int64_t time_us);
bool stored_warning_is_sound(const struct stored_warning *stored);
/* Where the warnings that any batch has taken are on the air. The caller frees the items. */
struct live_spans live_spans_of(const struct network *network);
/* Ends every loaded warning wherever the spans, which are newer, do not have it. */
void batch_keep_only(struct batch *batch, const struct live_spans *spans);
/* Puts what was loaded, oldest first, back into cells that are not yet on the air. */
void batch_restore(const struct batch *batch, struct network *network, struct history *history);
/* Leaves it empty. */
void batch_clear(struct batch *batch);
