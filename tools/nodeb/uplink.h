/* The messages that a node sends to the daemon: each is an Up of iub.proto. */
#pragma once

#include "tools/nodeb/network.h"

/* These need the node to be connected. */
void uplink_send_hello(struct sim_node *node, int64_t now_us);
void uplink_send_heartbeat(struct sim_node *node, int64_t now_us);
void uplink_send_late(struct sim_node *node, Iub__Late **late, size_t count, int64_t now_us);
/* Sends the state of each running cell that owes it, and nothing if none does. */
void uplink_send_cell_states(struct sim_node *node, int64_t now_us);
/* Sends the phones' unsent reports, and an empty message if there are none. */
void uplink_send_reports(struct sim_node *node, int64_t now_us);

/* Plays the node up to now and, if it is connected, sends its reports at once. */
void node_report_now(struct sim_node *node, int64_t now_us);
