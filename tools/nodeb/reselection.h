/* Phones that connect late or reselect another cell, at the times that their [phones] section
 * gives. */
#pragma once

#include "tools/nodeb/network.h"

/* Makes the next move of each of the node's groups if it is due, and sets `next_move_us`. */
void reselection_move_phones(struct sim_node *node, int64_t now_us);
