/* What the next daemon must know about the store, kept where a failing disk cannot get in the way:
 * in a small file in memory, which outlasts the process but not the host. The loop writes it before
 * it answers. A daemon that finds neither this nor the mark of a clean stop doubts the store. */
#pragma once

#include <limits.h>

#include "lib/log.h"

/* Neighbouring targets of a warning that are on the air. */
struct live_span {
    uint64_t sequence; /* the warning's */
    uint32_t first, count;
    uint64_t has_text; /* wide, so that no padding is written */
};

/* By falling sequence, then by rising target. */
struct live_spans {
    struct live_span *items;
    size_t count, capacity;
};

/* Every attempt to commit has the next number, and the store has that of its last. */
struct testimony {
    uint64_t stored_commit; /* the last that is known to have succeeded */
    uint64_t needed_commit; /* the first that has everything that was acknowledged */
    uint64_t latest_commit; /* the last that was begun */
    int64_t clock_offset_us;
    uint64_t last_warning_id; /* that was given out unstored. REST makes serial numbers from it */
};

struct witness {
    char path[PATH_MAX];
    int fd;
    struct witness_head {
        uint64_t layout;
        struct testimony said;
        uint64_t spans_at, span_count; /* at 0: what is on the air is not noted */
    } head;
};

/* False if there is nowhere to keep it. The other calls then do nothing. */
bool witness_open(struct witness *witness, uint64_t folder_key, struct problem *problem);
/* What the last daemon left. NULL, or false, if it left none. The caller frees the items. */
const struct testimony *witness_read(const struct witness *witness);
bool witness_read_spans(const struct witness *witness, struct live_spans *spans);
/* Spans are for a store that lacks the needed commit. NULL keeps those that it has until then. */
void witness_write(struct witness *witness, struct testimony said, const struct live_spans *spans);
void witness_close(struct witness *witness, bool discard);
