/* A capture file with the requests from CBCs and MMEs, and what then went on the air. */
#pragma once

#include "daemon/api/call.h"

void get_cell_capture(struct call *call);
void get_warning_capture(struct call *call);
void get_history_capture(struct call *call);
