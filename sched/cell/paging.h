/* Paging reaches every phone only in whole DRX cycles, so that is what is counted. */
#pragma once

#include "sched/cell/scheduler.h"

/* The slot is to be paged for at least this many more cycles. */
void paging_request(struct scheduler *scheduler, int slot, unsigned cycles);
/* Counts this frame as paged. Returns true if it ends a cycle. */
bool paging_step(struct scheduler *scheduler, int slot);
/* The last frame of the slot's cycle, or this frame if none is in progress. */
frame_t paging_cycle_end(const struct scheduler *scheduler, int slot);
/* The cycle in progress does not count, and text that waits for it waits longer. */
void paging_interrupt(struct scheduler *scheduler, int slot);
/* A text waits until the phones have each primary of its identifier. Returns this frame if it need
 * not, or else when to ask again: NEVER if it waits for the node, and so for the next plan. */
frame_t paging_holds_until(struct scheduler *scheduler, int text);
