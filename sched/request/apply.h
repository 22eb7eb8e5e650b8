/* Carrying out a request. The caller goes node by node, so that a node's new plans can leave before
 * the next node is looked at:
 *
 *     request_begin     once, when its cells have been added
 *     request_apply     for each node, whose cells have just been committed
 *     request_end       once; then the results can be read */
#pragma once

#include "sched/request/request.h"

void request_begin(struct request *request);
/* `first_item` is one of request->firsts. */
void request_apply(struct request *request, uint32_t first_item);
void request_end(struct request *request);
