/* The metrics, in the text format of Prometheus. */
#pragma once

#include "daemon/api/call.h"

void get_metrics(struct call *call);
