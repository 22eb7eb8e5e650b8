/* A write or replace in one cell: work out the change, see that it fits, and only then make it. */
#pragma once

#include "sched/request/request.h"

enum cell_result write_apply(struct request *request, struct request_item *item);
