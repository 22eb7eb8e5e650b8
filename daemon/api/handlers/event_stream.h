/* The daemon's events, as server-sent events. */
#pragma once

#include "daemon/api/call.h"

void get_events(struct call *call);
