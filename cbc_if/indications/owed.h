/* What each cell remembers of its indications. An indication is owed from when the cell comes on
 * the air or goes off it, until it has arrived at every peer that is to hear of that. */
#pragma once

#include "sched/network.h"

/* The bits of cell.indications_owed. The store keeps them, so their values are fixed. No bit stands
 * for a single peer, as the daemon's next run may have other peers. */

/* Some CBC has yet to receive the cell's last change, on the interface of interface_to_cbcs(). */
#define OWED_TO_CBCS 0x1U
/* Some MME has yet to receive the cell's last change, on S1AP. */
#define OWED_TO_MMES 0x2U
/* The cell's last change put it on the air, which is what its peers believe. If the daemon restarts
 * and the cell does not come back, they are owed a failure indication. */
#define OWED_IF_DOWN 0x4U

/* OWED_TO_CBCS or OWED_TO_MMES, whichever stands for the interface's peers. */
unsigned owed_bit(enum interface interface);
/* Likewise, the cell's `toward_cbcs` or its `toward_mmes`. */
struct indication_marks *cell_indication_marks(struct cell *cell, enum interface interface);

/* These cells have come on the air, or gone off it. */
void indications_mark_owed(struct cell *const *cells, size_t count);
/* The interface's peers all have the cell's last change, or it has no peers. */
void indications_clear_owed(struct cell *cell, enum interface interface);
