/* Killing one warning, or all the warnings in an area. */
#pragma once

#include "daemon/api/call.h"

void delete_warning(struct call *call);
void post_reset(struct call *call);
