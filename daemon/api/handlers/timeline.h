/* When each channel of a cell carried something. */
#pragma once

#include "daemon/api/call.h"

void get_timeline(struct call *call);
