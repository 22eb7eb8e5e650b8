/* Copies the delivery reports that have settled into a snapshot, some in each. */
#pragma once

#include "daemon/store/snapshot.h"

/* What one snapshot looks at. It bounds how long reports hold up the loop, and an answer. */
#define REPORT_SECTIONS_IN_A_COMMIT 2

/* Looks at no more than `sections_max` sections' worth of cell records. Even with none, it says
 * which stored reports are out of date. Returns whether it has taken some and had to leave others.
 */
bool snapshot_take_reports(struct snapshot *snapshot, struct network *network, size_t sections_max,
                           int64_t now_us);
