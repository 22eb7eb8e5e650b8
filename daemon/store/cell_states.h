/* What the store keeps of each cell: the indications that peers are still owed, and its value tags.
 * Phones remember the tags while the daemon restarts, so a changed SIB5 must not come back under an
 * old one. */
#pragma once

#include "sched/network.h"

struct cell_state {
    struct value_tags tags;    /* zero unless it is a UMTS cell */
    uint16_t indications_owed; /* as in struct cell */
    bool data_kept;            /* likewise */
};

struct stored_cell {
    area_t identity;      /* its SAI or ECGI */
    uint64_t name_digest; /* warnings know a cell by its name, so a renamed cell has lost them */
    struct cell_state state;
};

struct stored_cells {
    bool is_whole; /* it has every cell, not only those that have changed */
    struct stored_cell *items;
    size_t count, capacity;
    /* Value tags by cell name. Only the draft of format 2 has them, as it had no rows for cells. */
    struct octets named_tags;
};

/* The states as the last snapshot took them, to tell which have changed since. */
struct taken_cells {
    struct cell_state *states; /* in the network's order; owned */
    size_t count;
    uint32_t last_cell_id; /* the network's at that time */
};

/* Returns a zeroed cell to fill in. */
struct stored_cell *stored_cells_add(struct stored_cells *cells);
/* Adds the cells that have changed since they were last taken, or all if `cells` is whole. A change
 * of the cell list makes it whole. */
void cell_states_take(struct stored_cells *cells, struct taken_cells *taken,
                      struct network *network);
/* No cell may be on the air yet. Unless the store is `trusted`, every cell has lost its data. */
void cell_states_restore(const struct stored_cells *cells, struct network *network, bool trusted);
