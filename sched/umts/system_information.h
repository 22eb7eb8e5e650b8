/* A UMTS cell's MIB and SIB5, and how phones are told that they have changed (TS 25.331 8.1.1.7):
 * after a change of the cell's profile, and to switch a CTCH on demand on and off. */
#pragma once

#include "sched/cell/scheduler.h"

/* The cell comes on the air: it gets new value tags, if its SIB5 differs from the last. */
void si_start(struct scheduler *scheduler);
/* The next frame in which si_step() has work, or NEVER. */
frame_t si_next(const struct scheduler *scheduler);
void si_step(struct scheduler *scheduler);

/* For the store. A cell of another radio has tags of all zero, and ignores restored ones. */
struct value_tags si_value_tags(const struct cell *cell);
void si_restore_value_tags(struct cell *cell, struct value_tags tags);
