/* What pwsd says unasked about cells: RESTART and FAILURE on SABP, and PWS RESTART and FAILURE
 * INDICATION on SBc-AP and S1AP. */
#pragma once

#include "cbc_if/exchange.h"

/* The bits of cell.untold, which is stored. A debt's bit stays set until every peer of its kind
 * has the cell's last change. None stands for one peer, as the next run may have others. */
#define OWED_TO_CBCS 0x1U /* on SABP or SBc-AP, by the cell's radio */
#define OWED_TO_MMES 0x2U
/* Peers take it to be on the air, so they are owed word if it does not return with the daemon. */
#define OWED_IF_DOWN 0x4U

/* Bounds the work of one turn of the loop. An LTE indication has at most NODE_CELLS_MAX. */
#define INDICATION_CELLS_MAX 1024

/* Cells that are all on the air, or all off it. On LTE they are of one eNB. */
struct indication {
    bool restart;
    size_t count;
    area_t areas[INDICATION_CELLS_MAX];
    struct cell *cells[INDICATION_CELLS_MAX]; /* NULL where no cell has the area any more */
};

static inline unsigned owed_bit(enum interface interface)
{
    return interface == INTERFACE_S1AP ? OWED_TO_MMES : OWED_TO_CBCS;
}

static inline struct indication_marks *cell_marks(struct cell *cell, enum interface interface)
{
    return interface == INTERFACE_S1AP ? &cell->toward_mmes : &cell->toward_cbcs;
}

/* TS 36.413 9.2.1.37: as cell_enb(), for an identity that may have no cell. */
static inline area_t ecgi_enb(area_t ecgi)
{
    return area_make(AREA_ENB, area_plmn(ecgi), area_code(ecgi) >> 8);
}

/* These cells have come on the air, or gone off it. */
void indications_owe(struct cell *const *cells, size_t count);
/* The interface's peers have the cell's last change, or there are none. */
void indications_paid(struct cell *cell, enum interface interface);
/* Encodes it as the exchange's answer. On SABP, its cells agree in `data_kept`. */
void indication_encode(struct exchange *exchange, const struct indication *indication);
