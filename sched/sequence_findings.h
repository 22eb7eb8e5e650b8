/* Findings from what a request came to in its cells, and from the requests before it. */
#pragma once

#include "sched/request.h"

/* Once the verdicts are in. */
void check_outcome(struct request *request);
