/* Only for tests/rig/rig.h, until that includes this itself. */
#pragma once

#include "cbc_if/indications/reloads.h"
