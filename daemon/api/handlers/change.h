/* What the handlers that write, replace and kill warnings share. All of it is for use in a job. */
#pragma once

#include "daemon/api/call.h"

/* Starts a request that comes from this call. If the path names a warning, it is about that one. */
void change_start(struct call *call, struct request *request, enum operation operation);
/* Makes the warning the reply, and the subject of the history entry. */
void change_reply_with_warning(struct call *call, const struct warning *warning);
/* Adds to the reply and the history entry how many cells came to each result. For a write, the
 * reply also gets the findings and the first cells that refused. */
void change_add_results(struct call *call, const struct request *request);

/* Why the cell refused the warning, or its text alone. RESULT_DONE if it took all of it. */
enum cell_result item_refusal(const struct request_item *item);
