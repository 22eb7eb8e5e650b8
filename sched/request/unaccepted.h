/* A write that no cell has accepted may be one copy of several. Its warning waits unlisted for the
 * others, so that the report has its cells whichever copy came first. */
#pragma once

#include "sched/request/request.h"

/* Takes the warning, and frees the oldest if there are too many. */
void unaccepted_add(struct warning *warning);
/* Gives it back to the caller. */
void unaccepted_remove(struct warning *warning);
/* Frees those that a kill or reset is about. */
void unaccepted_drop(const struct request *request);
