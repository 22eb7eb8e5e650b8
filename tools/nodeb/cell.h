/* The life of a simulated cell. In these functions `open` is the first frame that has not begun. */
#pragma once

#include "tools/nodeb/network.h"

/* The caller adds it to the node's list, and starts it before anything else is done with it. */
struct sim_cell *sim_cell_new(struct sim_node *node, const char *name);
/* Puts a new or stopped cell on the air. `setup` has been checked, and is not kept. The cell's
 * phones stay, unless its radio has changed. */
void sim_cell_start(struct sim_cell *cell, const Iub__Cell *setup, frame_t open);
/* Sends the blocks before `open`, drops the rest, and saves the capture. */
void sim_cell_stop(struct sim_cell *cell, frame_t open);
void sim_cell_free(struct sim_cell *cell);
