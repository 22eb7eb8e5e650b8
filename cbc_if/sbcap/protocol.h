/* What the shared code needs to know of SBc-AP (TS 29.168), on which pwsd is an MME. */
#pragma once

#include "cbc_if/protocols.h"

extern const struct cbc_protocol sbcap_protocol;
