/* The order in which an LTE cell's SIB1, paging and SI windows decide a frame. Each function is the
 * operation of its name in sched/rat_ops.h. */
#pragma once

#include "sched/cell/scheduler.h"

void lte_reset(struct scheduler *scheduler);
frame_t lte_next_frame(const struct scheduler *scheduler);
void lte_step(struct scheduler *scheduler);
void lte_repeat(struct scheduler *scheduler, frame_t until);
void lte_started(struct scheduler *scheduler, int slot);
void lte_stop_paging(struct scheduler *scheduler, int slot);
void lte_stop_text(struct scheduler *scheduler, int slot);
