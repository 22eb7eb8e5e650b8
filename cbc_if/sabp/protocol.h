/* What the shared code needs to know of SABP (TS 25.419), on which pwsd is an RNC. */
#pragma once

#include "cbc_if/protocols.h"

extern const struct cbc_protocol sabp_protocol;
