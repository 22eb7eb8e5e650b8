/* Only for tests/rig/core.c, until that includes these itself. */
#pragma once

#include "cbc_if/indications/change_list.h"
#include "cbc_if/protocols.h"
