/* Finds a request's route from its method and path. */
#pragma once

#include "daemon/api/call.h"

/* Sets the call's `route` and `path_parameter`, or fails the call. `path` is not decoded yet. */
bool router_find(struct call *call, const char *method, const char *path);
