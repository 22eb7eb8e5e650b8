/* The history of requests. The loop only hands out references to its entries, and the connection's
 * thread decodes them. */
#pragma once

#include "daemon/api/call.h"

void get_history(struct call *call);
void get_history_entry(struct call *call);
