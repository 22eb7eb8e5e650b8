/* Starting and stopping the warnings in a cell. */
#pragma once

#include "sched/cell/cell.h"

/* Puts record `index` of the warning on the air. `scheduled` is zeroed, or comes from
 * cell_measure() if the record has text. The cell must have a free slot. */
void cell_start(struct cell *cell, struct warning *warning, uint32_t index,
                struct scheduled_warning scheduled);
void cell_stop(struct cell *cell, slots_t slots, enum record_state why);
/* Stops their texts. A warning that has no primary notification then ends as replaced. */
void cell_stop_text(struct cell *cell, slots_t slots);
/* Lets go of the warning, active or ended, so that its record can start afresh. */
void cell_release(struct cell *cell, const struct warning *warning);
/* Drops what CBCs and MMEs have written. */
void cell_forget(struct cell *cell);
/* The cell has a new profile: measures every text again, and drops what no longer fits. */
void cell_readmit(struct cell *cell);
/* Lets go of every warning. */
void cell_clear(struct cell *cell, enum record_state why);

/* ---- The steps of those, for the rest of this folder ---- */

/* Copies it into a free slot and returns that, or NO_SLOT. */
int cell_place(struct cell *cell, const struct scheduled_warning *scheduled);
/* Starts the slot's paging and text from the beginning. */
void cell_begin(struct cell *cell, int slot);
/* Moves the warnings that are no longer live to the ended ones, and frees their slots. */
void cell_sweep(struct cell *cell, enum record_state why);
/* Lets go of the ended warnings that have expired by `frame`; with NEVER, of all. */
void cell_expire_ended(struct cell *cell, frame_t frame);
