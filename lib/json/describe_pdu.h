/* A PDU of SABP, SBc-AP or S1AP as JSON, for people to read. */
#pragma once

#include <jansson.h>

#include "proto/core/ap.h"

/* Of a longer list, only this many items are given, with the full count. */
#define DESCRIBED_ITEMS_MAX 100

/* Returns a new reference. What cannot be decoded is described by its fault and first octets. */
json_t *describe_pdu(const struct ap_protocol *protocol, struct octets encoded);
