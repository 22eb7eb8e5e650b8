/* Which warning replaces which in an LTE cell (TS 36.413 8.12.1.2). Each function is the operation
 * of its name in sched/rat_ops.h, and docs/behaviour.md has the rules for users. */
#pragma once

#include "sched/request/change.h"

enum cell_result lte_decide_change(const struct request *request, struct request_item *item,
                                   struct change *change);
bool lte_displaces(const struct scheduled_warning *newer, const struct scheduled_warning *older);
