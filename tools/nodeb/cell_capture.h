/* Each cell's capture file. It is open only while it is written, as there may be thousands. Both
 * functions do nothing if the simulator writes no captures. */
#pragma once

#include "tools/nodeb/network.h"

/* Starts to capture a cell with this set-up. If the cell has run before, its file goes on. */
void cell_capture_start(struct sim_cell *cell, const Iub__Cell *setup);
/* Appends what has been captured to the cell's file. */
void cell_capture_save(struct sim_cell *cell);
