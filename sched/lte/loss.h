/* What LTE phones miss when frames are lost, and how that is made good. Each function is the
 * operation of its name in sched/rat_ops.h. */
#pragma once

#include "sched/cell/cell.h"

void lte_make_good(struct cell *cell, frame_t first, frame_t last, bool is_text);
void lte_text_lost(struct cell *cell, int slot);
