/* Puts the planned blocks on the simulated air, which is to give them to the cell's phones and to
 * its capture. This is called playing a cell, and is done after the frames have passed. */
#pragma once

#include "tools/nodeb/network.h"

/* Plays the cell's frames before `until`. */
void sim_cell_play(struct sim_cell *cell, frame_t until);
/* Plays the frames that have ended by now in all the node's cells. It sends the daemon nothing. */
void node_play(struct sim_node *node, int64_t now_us);
