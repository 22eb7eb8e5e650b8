/* What a cell's records say has gone on the air: counted in a commit, and taken back if lost. */
#pragma once

#include "sched/cell/cell.h"

/* A cycle of the slot's paging starts in this frame. */
void cell_count_page(struct cell *cell, int slot, frame_t frame);
/* A broadcast of the slot's text has taken these frames. `sent` includes it. */
void cell_count_broadcast(struct cell *cell, int slot, uint32_t sent, frame_t first, frame_t last);
/* Takes back the broadcasts that had a block in these frames. Returns whether there were any. */
bool cell_uncount_broadcasts(struct cell *cell, struct scheduled_warning *scheduled, frame_t first,
                             frame_t last);
