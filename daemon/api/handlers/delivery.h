/* The delivery report: what was sent in each cell, and what its phones said of it. */
#pragma once

#include "daemon/api/call.h"

void get_delivery(struct call *call);
