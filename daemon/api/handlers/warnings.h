/* Reading warnings: the list of them, and one with its cells. */
#pragma once

#include "daemon/api/call.h"

void get_warnings(struct call *call);
void get_warning(struct call *call);
