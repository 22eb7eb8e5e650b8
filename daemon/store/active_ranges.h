/* Where each warning is on the air, in few octets. While the disk takes no commits, the crash note
 * holds this, so that the next daemon does not resume what has ended since the last commit. */
#pragma once

#include "daemon/store/snapshot.h"

/* Neighbouring cell records of one warning that are all on the air. The crash note's file holds
 * these as they are in memory. */
struct active_range {
    uint64_t sequence; /* the warning's */
    uint32_t first_record, record_count;
    uint64_t has_text; /* 1 if the cells carry the text, else 0; wide, so there is no padding */
};

struct active_ranges {
    struct active_range *items; /* by falling sequence, then by rising record */
    size_t count, capacity;
};

/* Leaves out warnings that no snapshot has taken yet. The caller frees the items. */
struct active_ranges active_ranges_of(const struct network *network);
/* The ranges are newer than the snapshot. This kills its warnings wherever the ranges lack them,
 * and takes away the text wherever the ranges lack that. */
void active_ranges_apply(const struct active_ranges *ranges, struct snapshot *loaded);
