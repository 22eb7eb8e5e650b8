/* RLC unacknowledged mode with 7-bit length indicators, TS 25.322 9.2.1.3 and 9.2.2.8.
 *
 * An SDU is a message of the layer above, and is cut into PDUs of one size. A length indicator (LI)
 * in a PDU's header marks where an SDU ends. Here each SDU also starts a PDU of its own, and says
 * so with LI 124, so that a phone can begin to listen at any SDU. All sizes are in octets. */
#pragma once

#include "base/base.h"

#define RLC_SDU_MAX_OCTETS 1252
#define RLC_SDU_MAX_PDUS 80

/* How many PDUs an SDU takes. */
unsigned rlc_pdu_count(size_t sdu_size, size_t pdu_size);
/* Writes PDU `index` of `sdu` with the sequence number *sn, and steps *sn. */
void rlc_pdu(uint8_t *pdu, size_t pdu_size, struct octets sdu, unsigned index, uint8_t *sn);
/* The size of the one PDU that holds a whole SDU, where sizes are flexible (HS-DSCH). */
size_t rlc_flexible_size(size_t sdu_size);

/* Puts the SDUs of one logical channel together again. It starts zeroed. */
struct rlc_receiver {
    bool in_sdu;     /* an SDU has started, and is not yet complete */
    bool broken;     /* the last PDU cut off an unfinished SDU, or skipped a sequence number */
    uint8_t next_sn; /* the sequence number that the next PDU should have */
    size_t size;     /* octets of `sdu` so far */
    uint8_t sdu[RLC_SDU_MAX_OCTETS];
    unsigned pdus; /* how many PDUs have brought them */
    /* The frame in which each of those came, to tell which phones were listening for all. */
    frame_t frames[RLC_SDU_MAX_PDUS];
};

/* Returns the SDU that this PDU completes, or no octets. It stays valid until the next call. */
struct octets rlc_receive(struct rlc_receiver *receiver, struct octets pdu, frame_t frame);
