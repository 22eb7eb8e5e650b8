/* The list of protocols toward the core network. */
#pragma once

#include "proto/core/ap.h"

/* The one called "sabp", "sbcap" or "s1ap". NULL for any other name. */
const struct ap_protocol *ap_protocol_named(const char *name);
