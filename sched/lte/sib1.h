/* SIB1, which lists the warning SIBs that are on the air (TS 36.331 5.2.1.2). */
#pragma once

#include "sched/cell/scheduler.h"

#define SIB1_PERIOD_FRAMES 8

/* At the start of a period, which is the only time that SIB1 may change: brings its list up to
 * date. Warnings leave its value tag alone. */
void sib1_update(struct scheduler *scheduler);
/* Sends it in each of its frames up to `end`. */
void sib1_send(struct scheduler *scheduler, frame_t end);
/* The operation add_own_runs of sched/rat_ops.h, as SIB1 has the cell's identity in it. */
void sib1_add_own_runs(const struct cell *cell, struct plan *plan, size_t first, size_t count);

static inline bool sib1_lists(const struct lte_air *lte, enum sib sib)
{
    return memchr(lte->listed, (int)sib, lte->listed_count);
}
