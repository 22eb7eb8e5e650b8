/* The cells and their nodes: listing them, and locking a cell. */
#pragma once

#include "daemon/api/call.h"

void get_cells(struct call *call);
void get_cell(struct call *call);
void post_lock(struct call *call);
void post_unlock(struct call *call);
void get_nodes(struct call *call);
