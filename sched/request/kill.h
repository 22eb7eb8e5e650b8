/* A kill, reset or status query in one cell. */
#pragma once

#include "sched/request/request.h"

enum cell_result kill_apply(struct request *request, struct request_item *item);
