/* The primary notification on DCCH, to each connected UE (TS 25.331 8.1.17.2). */
#pragma once

#include "sched/cell/scheduler.h"

/* The operation take_ues of sched/rat_ops.h. UEs that stay keep what they have been sent. */
const char *dcch_take_ues(struct cell *cell, const Iub__CellState *state);
void dcch_step(struct scheduler *scheduler);
/* Every UE is owed these primaries again, for as long as they are live. */
void dcch_send_again(struct scheduler *scheduler, slots_t slots);
/* The same, and a copy that is in flight is broken off. */
void dcch_restart(struct scheduler *scheduler, slots_t slots);
