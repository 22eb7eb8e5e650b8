/* Transport blocks with their MAC headers, TS 25.321 9.2.1. PCH has no header, and on HS-DSCH the
 * Node B adds its own (MAC-ehs), so neither appears here. */
#pragma once

#include "proto/per/per.h"

#define PCH_BLOCK_OCTETS 30

/* A FACH block starts with the target channel type field (TCTF). For CCCH and CTCH that is one
 * octet, and an RLC PDU follows. For BCCH it is two zero bits, and the RRC message follows. */
#define FACH_BLOCK_OCTETS 21
#define FACH_PDU_OCTETS 20
#define TCTF_CCCH 0x40
#define TCTF_CTCH 0x80

/* A DCH block has 148 bits, and one is sent every 40 ms (TS 34.108 6.10.2.4.1.2). It holds the C/T
 * field, which names signalling radio bearer 1, and an RLC PDU. */
#define DCH_TTI_FRAMES 4
#define DCH_BLOCK_OCTETS 19
#define DCH_PDU_OCTETS 18

/* Writes or reads the TCTF of BCCH. */
static inline void mac_bcch(struct per *p)
{
    per_fixed(p, 0, 2);
}

/* Writes or reads a whole DCH block. */
static inline void mac_dch(struct per *p, uint8_t pdu[DCH_PDU_OCTETS])
{
    per_fixed(p, 0, 4);
    per_octets(p, pdu, DCH_PDU_OCTETS);
}
