/* From the area of a request body to the cells of a request. */
#pragma once

#include "lib/json/draft.h"
#include "sched/request.h"

/* Adds each cell once. False, naming the entry, if any entry has no cell. */
bool request_select(struct request *request, const struct selection *selection,
                    struct refusal *refusal);
/* Adds the warning's cells that still exist and are not in the request yet. */
void request_select_records(struct request *request, const struct warning *warning, bool stop_only);
