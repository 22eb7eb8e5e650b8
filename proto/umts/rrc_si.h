/* The UTRA system information that tells a UE where warnings are sent: the MIB and SIB5 (TS 25.331
 * 10.2.48.8.1, 10.2.48.8.8). Each function writes or reads according to `p`. Everything not in
 * these structures has a fixed value. */
#pragma once

#include "proto/core/area.h"
#include "proto/umts/sccpch.h"

#define MIB_PERIOD_FRAMES 8
#define SIB5_PERIOD_FRAMES 64
#define SIB5_POSITION_FRAMES 2
#define SIB5_MAX_OCTETS 400

struct rrc_mib {
    uint32_t plmn;
    uint8_t tag;      /* 1..8 */
    uint8_t sib5_tag; /* 1..4 */
    uint8_t sib5_segments;
};

struct rrc_sib5 {
    struct sccpch_layout sccpch;
    uint32_t sccpch_bits; /* written as the set of combinations; not read back */
    uint32_t np;
    bool ctch_indicator;
    uint32_t ctch_n, ctch_k; /* CBS DRX level 1 information */
    uint32_t common_h_rntis; /* 0: no HS-DSCH common system information, and none of the rest */
    bool hs_paging;
    uint32_t hs_drx_cycle, hs_drx_burst; /* frames; a cycle of 0 for no DRX in CELL_FACH */
};

void rrc_mib(struct per *p, struct rrc_mib *mib);
void rrc_sib5(struct per *p, struct rrc_sib5 *sib5);
/* BCH segments that a SIB of this size takes. */
uint8_t rrc_sib_segments(size_t size_bits);
