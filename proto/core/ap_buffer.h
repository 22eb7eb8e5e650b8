/* SABP, SBc-AP and S1AP PDUs on the heap, for those who do not know their size in advance. */
#pragma once

#include "proto/core/ap.h"

struct decoded {
    struct ap_pdu pdu;
    enum ap_status status;
    uint8_t scratch[];
};

/* The caller frees the result, which also points into `in`. */
struct decoded *ap_decode_new(const struct ap_protocol *protocol, struct octets in);
/* The caller frees the data. The size is 0 if the PDU cannot be encoded. */
struct octets ap_encode_new(struct ap_pdu *pdu);
/* By name, or NULL. */
const struct ap_protocol *ap_protocol_named(const char *name);
