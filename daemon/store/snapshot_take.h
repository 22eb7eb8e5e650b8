/* Copies the scheduler's warnings into a snapshot. */
#pragma once

#include "daemon/store/snapshot.h"

/* Adds the warnings that have changed since they were last taken, or all if the snapshot is whole.
 * New warnings get their sequence numbers here, going on from its commit's `last_sequence`. */
void snapshot_take_warnings(struct snapshot *snapshot, struct network *network);
