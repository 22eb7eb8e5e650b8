/* PWS RESTART and FAILURE INDICATION, on SBc-AP and S1AP: which cells each peer has yet to hear
 * of, and the PDUs. A peer hears only of cells that changed, and of each as it is by then. */
#pragma once

#include "cbc_if/exchange.h"

/* The bits of cell.untold. Every CBC on SBc-AP is told at once, so they share one. */
#define AUDIENCE_SBCAP 1U
#define AUDIENCE_MME(index) (2U << (index))

/* A node's cells that are all on the air, or all off it. */
struct indication {
    bool restart;
    size_t count;
    struct cell *cells[NODE_CELLS_MAX];
};

/* These cells have come on the air, or gone off it. */
void indications_owe(struct cell *const *cells, size_t count);
/* The next one that is owed for this node, which then no longer is. False if there is none. */
bool indication_take(struct indication *indication, const struct node *node, unsigned audience);
/* Encodes it as the exchange's answer. */
void indication_encode(struct exchange *exchange, const struct indication *indication);
