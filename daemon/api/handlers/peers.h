/* The list of CBCs and MMEs. */
#pragma once

#include "daemon/api/call.h"

void get_peers(struct call *call);
void post_peer_drop(struct call *call);
