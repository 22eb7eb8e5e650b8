/* What the store keeps of each cell: what peers are still owed about it, and its value tags. Phones
 * remember the tags while the daemon restarts, so a changed SIB5 must not come back under an old
 * one. */
#pragma once

#include "sched/network.h"

struct cell_state {
    struct value_tags tags; /* UMTS */
    uint16_t indications_owed;
    bool data_kept;
};

struct stored_cell {
    area_t identity;
    uint64_t name_digest; /* warnings know a cell by its name */
    struct cell_state state;
};

struct stored_cells {
    bool whole; /* every cell, not only those that have changed */
    struct stored_cell *items;
    size_t count, capacity;
    struct octets named_tags; /* loaded from the draft of format 2, which had no rows for cells */
};

/* The states as they were last taken, in the network's order. */
struct taken_cells {
    struct cell_state *states;
    size_t count;
    uint32_t last_cell_id;
};

struct stored_cell *stored_cells_add(struct stored_cells *cells);
/* Adds the cells that have changed since they were last taken. Adds all if `cells` is whole, or
 * makes it so if the cell list has changed. */
void cell_states_take(struct stored_cells *cells, struct taken_cells *taken,
                      struct network *network);
/* Into cells that are not yet on the air. Unless `trusted`, every cell has lost its data. */
void cell_states_restore(const struct stored_cells *cells, struct network *network, bool trusted);
