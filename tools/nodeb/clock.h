/* Each node's own clock, which has an offset from the simulator's and may drift. */
#pragma once

#include "tools/nodeb/network.h"

/* Sets a new node's offset and drift, from its [node] section or else from its name. */
void node_clock_init(struct sim_node *node);
/* From the simulator's clock to the node's, and back. */
int64_t node_clock_us(const struct sim_node *node, int64_t simulator_us);
int64_t simulator_clock_us(const struct sim_node *node, int64_t node_us);
/* The frame that is under way at this time of the simulator's clock. */
frame_t node_current_frame(const struct sim_node *node, int64_t now_us);
/* The first frame that has not begun then, and so can still be planned. */
frame_t node_first_open_frame(const struct sim_node *node, int64_t now_us);
