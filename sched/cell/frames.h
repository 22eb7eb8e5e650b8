/* A cell's way through the frames of its node: committing those that can no longer change, and
 * planning those ahead. docs/architecture.md has a picture. */
#pragma once

#include "sched/cell/cell.h"
#include "sched/plan.h"

/* Everything before `frame` has happened, or can no longer be changed. Frames that were never
 * planned count as missed, and their number is returned. Changes then take effect from `frame`. */
frame_t cell_commit(struct cell *cell, frame_t frame);
/* The same for some cells of a node. Neighbours in the same state go through the frames once. */
frame_t cells_commit(struct cell *const *cells, size_t count, frame_t frame);
/* After a commit: the node has had every frame before `until` in time. */
void cell_confirm(struct cell *cell, frame_t until);

/* Adds to `plan` what the node lacks up to `until`. False if there is nothing to send it. */
bool cell_plan(struct cell *cell, frame_t until, struct plan *plan);
/* Whether two cells of a node would get the same plan, as its sectors mostly do. The first of such
 * cells leads, and the others follow it. */
bool cells_in_same_state(const struct cell *a, const struct cell *b);
/* In place of cell_plan(), just after that for the leader, whose runs are `count` from `first` on.
 * Adds only the runs that must differ. */
void cell_plan_as(struct cell *cell, const struct cell *leader, struct plan *plan, size_t first,
                  size_t count);
/* When to commit and plan next, given how long before its frame a block must be sent. */
frame_t cell_wake(const struct cell *cell, frame_t margin_frames);
