/* Findings from what a request comes to in its cells, and from the requests before it. Each
 * function adds to the request's. */
#pragma once

#include "sched/request/change.h"

/* A write, against the earlier ones of its identifier wherever they went. */
void check_against_earlier(struct request *request);
/* A write in one cell, before the change is made. */
void check_cell(struct request *request, const struct cell *cell, const struct change *change,
                enum cell_result result);
/* Any request, once its results are in. */
void check_outcome(struct request *request);
