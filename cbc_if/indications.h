/* Only for tests/rig/rig.h, until that includes these itself. */
#pragma once

#include "cbc_if/indications/owed.h"
#include "cbc_if/s1ap/procedures.h"
#include "cbc_if/sabp/procedures.h"
#include "cbc_if/sbcap/procedures.h"
