/* Writing a new warning, and replacing one with a new version. Either can be a dry run. */
#pragma once

#include "daemon/api/call.h"

void post_warning(struct call *call);
void put_warning(struct call *call);
