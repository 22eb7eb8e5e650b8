/* The order in which a UMTS cell's channels decide a frame. Each function is the operation of its
 * name in sched/rat_ops.h. */
#pragma once

#include "sched/cell/scheduler.h"

void umts_reset(struct scheduler *scheduler);
frame_t umts_next_frame(const struct scheduler *scheduler);
void umts_step(struct scheduler *scheduler);
void umts_repeat(struct scheduler *scheduler, frame_t until);
void umts_started(struct scheduler *scheduler, int slot);
void umts_stop_paging(struct scheduler *scheduler, int slot);
