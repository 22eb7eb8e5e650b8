/* From the area of a request body to the cells of a request. */
#pragma once

#include "lib/json/draft.h"
#include "sched/request/request.h"

/* Refuses a body that gives no area. */
bool selection_require(const struct selection *selection, struct refusal *refusal);
/* Adds each cell once. False if a selector matches no cell; the refusal names that selector. */
bool select_area(struct request *request, const struct selection *selection,
                 struct refusal *refusal);
/* Adds the warning's cells that still exist and are not in the request yet. With `stop_only`, they
 * lose the old version of the warning and do not get the new. */
void select_cells_of_warning(struct request *request, const struct warning *warning,
                             bool stop_only);
