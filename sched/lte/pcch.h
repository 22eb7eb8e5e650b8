/* Paging messages with the ETWS or CMAS indication. One message serves all the cell's warnings. */
#pragma once

#include "sched/cell/scheduler.h"

/* Decides this frame. */
void pcch_step(struct scheduler *scheduler);
/* Pages for these slots in each frame up to `end`, and counts nothing. */
void pcch_send(struct scheduler *scheduler, frame_t end, slots_t paged);
