/* A cell leaving the air and returning to it. */
#pragma once

#include "sched/cell/cell.h"

/* The cell stops sending and keeps its warnings. */
void cell_suspend(struct cell *cell);
/* Suspends it, and forgets its frames: its node will say no more of them, and may number anew. */
void cell_disconnect(struct cell *cell);
/* It comes on the air in `frame`. Its warnings start again, with paging. If it `forgets`, only
 * those sent over REST do. */
void cell_resume(struct cell *cell, frame_t frame, bool forgets);
