/* A phone that is paged on another S-CCPCH loses the CTCH block that falls on its paging occasion,
 * in every DRX cycle (TS 25.304 6.2). Some phone has its occasion in every frame, so no single
 * broadcast reaches them all. The first few repetitions are therefore delayed, each by less than a
 * cycle, to a part of the cycle in which the phones that lost all earlier ones can listen. */
#pragma once

#include "sched/cell/scheduler.h"

/* The slot's broadcast that began at `started` has just ended. Moves the next one so that it
 * reaches the phones that were away for their paging. */
void conflict_avoid(struct scheduler *scheduler, int slot, frame_t started);
