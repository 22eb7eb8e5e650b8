/* The daemon's Setup message, which lists every cell that a node is to run. */
#pragma once

#include "tools/nodeb/network.h"

/* Starts, restarts and frees the node's cells to match the list, and answers with their states.
 * Returns why the link should be dropped, or NULL. */
const char *node_take_setup(struct sim_node *node, const Iub__Setup *setup, int64_t now_us);
