/* Which warning replaces which in a UMTS cell (TS 25.419 8.2.2 and 8.2.3). Each function is the
 * operation of its name in sched/rat_ops.h, and docs/behaviour.md has the rules for users. */
#pragma once

#include "sched/request/change.h"

enum cell_result umts_decide_change(const struct request *request, struct request_item *item,
                                    struct change *change);
bool umts_displaces(const struct scheduled_warning *newer, const struct scheduled_warning *older);
