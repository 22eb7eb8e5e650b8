/* Frames that a node reports as late. Lateness mostly comes from load, and a repair adds to that,
 * so reports are gathered and made good together, and ever more rarely while they keep coming. */
#pragma once

#include "iub/session.h"

/* Whether it names one of the node's cells, and frames that have begun. */
bool repair_is_plausible(const struct session *session, const Iub__Late *late);
/* If so, the cells must be repaired before another report is noted. */
bool repair_is_full(const struct session *session);
/* Keeps a plausible report for the next repair. */
void repair_note(struct session *session, const Iub__Late *late);
/* The node has had nothing late for this long, so its lead moves back toward the configured one. */
void repair_ease_lead(struct session *session, int64_t quiet_us);
/* When to repair what has been noted, or NEVER. */
int64_t repair_due_us(const struct session *session);
/* The first frame that has been noted, or NEVER. */
frame_t repair_first_frame(const struct session *session);
/* After a commit: has the cells make good what has been noted. */
void repair_cells(struct session *session);
