/* Every route of the admin interface. daemon/api/openapi.json describes each. */
#pragma once

#include "daemon/api/route.h"

extern const struct route routes[]; /* ends with a NULL path */
