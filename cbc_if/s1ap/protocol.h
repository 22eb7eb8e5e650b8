/* What the shared code needs to know of S1AP (TS 36.413), on which pwsd is an eNB. */
#pragma once

#include "cbc_if/protocols.h"

extern const struct cbc_protocol s1ap_protocol;
