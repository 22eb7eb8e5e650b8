/* RLC unacknowledged mode with 7-bit length indicators, TS 25.322 9.2.1.3 and 9.2.2.8.
 *
 * Each SDU starts a PDU of its own and says so with LI 124, so that a UE can join at any SDU. */
#pragma once

#include "base/base.h"

#define RLC_SDU_MAX_OCTETS 1252
#define RLC_SDU_MAX_PDUS 80

unsigned rlc_pdu_count(size_t sdu_size, size_t pdu_size);
/* Writes PDU `index` of `sdu` with the sequence number *sn, and steps *sn. */
void rlc_pdu(uint8_t *pdu, size_t pdu_size, struct octets sdu, unsigned index, uint8_t *sn);
/* The size of the one PDU that holds a whole SDU, where sizes are flexible (HS-DSCH). */
size_t rlc_flexible_size(size_t sdu_size);

struct rlc_receiver {
    bool in_sdu;
    bool broken; /* the last PDU cut off an unfinished SDU, or skipped a sequence number */
    uint8_t next_sn;
    size_t size;
    uint8_t sdu[RLC_SDU_MAX_OCTETS];
    /* When each part of the SDU came, to tell who was listening for all of them. */
    unsigned pdus;
    frame_t frames[RLC_SDU_MAX_PDUS];
};

/* Returns the SDU that this PDU completes, or none. It stays valid until the next call. */
struct octets rlc_receive(struct rlc_receiver *receiver, struct octets pdu, frame_t frame);
