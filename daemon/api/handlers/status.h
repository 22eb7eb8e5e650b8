/* The daemon as a whole: its status, its health, and a reload of its configuration. */
#pragma once

#include "daemon/api/call.h"

void get_status(struct call *call);
/* Whether frames are being scheduled. */
void get_health(struct call *call);
/* Whether, besides that, the store is not failing. */
void get_readiness(struct call *call);
void post_reload(struct call *call);
