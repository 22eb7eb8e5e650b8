/* How long the phones that a primary notification has woken go on reading CBS (TS 23.041 9.1.3.3):
 * 2 minutes, or 30 if a Schedule message has shown them that the cell has DRX level 2. */
#pragma once

#include "sched/request/change.h"

/* The warning's first page has been counted. */
void reading_time_count_page(struct cell *cell, const struct scheduled_warning *scheduled);
/* A BMC Schedule message has ended in this frame. */
void reading_time_count_schedule(struct cell *cell, frame_t frame);
/* Adds a finding if the change's text may come after the phones have stopped reading. */
void reading_time_check(struct request *request, const struct cell *cell,
                        const struct change *change);
