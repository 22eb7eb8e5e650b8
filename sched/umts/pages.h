/* Pages on the common channels (TS 25.331 8.1.17.2): paging indicators in one frame, and in the
 * next the notice that they promise, on every channel to which a phone may be listening. */
#pragma once

#include "sched/cell/scheduler.h"

/* Sends what the last frame's indicators promised. Returns the bits taken beside the CTCH. */
uint32_t pages_send_indicated(struct scheduler *scheduler);
/* Chooses what the next frame pages for, and sends its indicators. */
void pages_indicate(struct scheduler *scheduler);
/* Goes on with the same pages in each frame up to `end`, which lies within their cycle. */
void pages_repeat(struct scheduler *scheduler, frame_t end);
/* The paging cycle has come as far as `frame`. Near its end, its primary goes first on the CCCH. */
void pages_note_progress(struct scheduler *scheduler, frame_t frame);
/* The slot has begun. If it is the next to be paged, the cycle that is running gives way. */
void pages_make_way(struct scheduler *scheduler, int slot);
