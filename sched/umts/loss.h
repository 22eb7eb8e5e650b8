/* What UMTS phones miss when frames are lost, and how that is made good. */
#pragma once

#include "sched/cell/cell.h"

/* The operation of this name in sched/rat_ops.h. */
void umts_make_good(struct cell *cell, frame_t first, frame_t last, bool is_text);
