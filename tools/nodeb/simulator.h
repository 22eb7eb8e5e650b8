/* The simulator: radio nodes and their model phones. Its owner fills in a struct simulator
 * (network.h), adds the nodes, and gives each its messages and its ticks (node.h). */
#pragma once

#include "tools/nodeb/network.h"

/* The simulator owns the node. It has no cells until the daemon sets them up. */
struct sim_node *simulator_add_node(struct simulator *simulator, const char *name);
/* Plays the nodes up to `now_us`, finishes their captures, and frees what the simulator owns. */
void simulator_free(struct simulator *simulator, int64_t now_us);
