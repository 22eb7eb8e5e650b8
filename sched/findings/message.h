/* Findings that the message of one write shows by itself, whichever interface it came by. */
#pragma once

#include "sched/request/request.h"

/* Adds them to the request's. Its cells are known, and have not been looked at yet. */
void check_message(struct request *request);
