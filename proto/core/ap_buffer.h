/* ap_decode() and ap_encode() on the heap, for callers that have no buffers of their own. */
#pragma once

#include "proto/core/ap.h"

/* A received PDU, with the memory that its decoding needed. */
struct decoded_pdu {
    struct ap_pdu pdu;
    enum ap_status status; /* how far `pdu` can be trusted */
    uint8_t scratch[];     /* the lists and joined fragments that `pdu` points to */
};

/* The caller frees the result, which also points into `in`. */
struct decoded_pdu *ap_decode_new(const struct ap_protocol *protocol, struct octets in);
/* The caller frees the data. The size is 0 if the PDU cannot be encoded. */
struct octets ap_encode_new(struct ap_pdu *pdu);
