/* What passes between the scheduler's state and the store's file, in either direction. It shares
 * nothing that can change, so the store's thread can take its time. */
#pragma once

#include "daemon/history.h"

struct stored_warning {
    uint64_t id, fingerprint, key_digest;
    int64_t arrival_unix_us, ended_unix_us;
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

struct batch {
    bool whole;   /* replaces every stored warning */
    bool has_run; /* loaded: a daemon has used the store before */
    uint64_t last_warning_id;
    struct stored_warning *warnings;
    size_t warning_count, warning_capacity;
    uint64_t *forgotten;
    size_t forgotten_count, forgotten_capacity;
    struct record **records; /* referenced */
    size_t record_count, record_capacity;
    uint64_t first_record;    /* older ones are to go */
    struct octets value_tags; /* as value_tags_pack() gives them; empty if they have not changed */
};

/* Adds the warnings that have changed since they were last taken, or all for a whole batch. */
void batch_take_warnings(struct batch *batch, struct network *network);
void batch_take_value_tags(struct batch *batch, struct network *network);
struct stored_warning *batch_new_warning(struct batch *batch);
void batch_add_record(struct batch *batch, struct record *record);
/* The file is outside input too. */
bool stored_warning_is_sound(const struct stored_warning *stored);
/* Puts what was loaded, oldest first, back into cells that are not yet on the air. */
void batch_restore(const struct batch *batch, struct network *network, struct history *history);
/* Leaves it empty. */
void batch_clear(struct batch *batch);
