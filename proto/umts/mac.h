/* Transport blocks with their MAC headers, TS 25.321 9.2.1. PCH has no header, and on HS-DSCH the
 * Node B adds its own (MAC-ehs), so neither appears here. */
#pragma once

#include "proto/per/per.h"

#define PCH_BLOCK_OCTETS 30
#define PICH_MAX_OCTETS 18

/* FACH: CCCH and CTCH have one octet of TCTF and then an RLC PDU. BCCH has two zero bits and
 * then the RRC message. */
#define FACH_BLOCK_OCTETS 21
#define FACH_PDU_OCTETS 20
#define TCTF_CCCH 0x40
#define TCTF_CTCH 0x80

/* DCH, 148 bits every 40 ms (TS 34.108 6.10.2.4.1.2): C/T and an RLC PDU of SRB1. */
#define DCH_TTI_FRAMES 4
#define DCH_BLOCK_OCTETS 19
#define DCH_PDU_OCTETS 18

static inline void mac_bcch(struct per *p)
{
    per_fixed(p, 0, 2);
}

static inline void mac_dch(struct per *p, uint8_t pdu[DCH_PDU_OCTETS])
{
    per_fixed(p, 0, 4);
    per_octets(p, pdu, DCH_PDU_OCTETS);
}

/* A bitmap with all `np` paging indicators set. Returns its size. */
static inline size_t pich_all(uint8_t bitmap[PICH_MAX_OCTETS], uint32_t np)
{
    memset(bitmap, 0xff, PICH_MAX_OCTETS);
    bitmap[(np - 1) / 8] = (uint8_t)(0xff00 >> ((np - 1) % 8 + 1));
    return howmany(np, 8);
}
