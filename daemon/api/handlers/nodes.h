/* Showing, locking and restarting one whole node. */
#pragma once

#include "daemon/api/call.h"

void get_node(struct call *call);
void post_node_lock(struct call *call);
void post_node_unlock(struct call *call);
void post_node_restart(struct call *call);
