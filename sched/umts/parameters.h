/* The UMTS keys of a profile, and what follows from them. docs/configuration.md has their ranges.
 */
#pragma once

#include "proto/umts/sccpch.h"

struct profile;

/* Release 8 sends the primary notification's security information, and later releases do not. */
enum procedure { PROCEDURE_REL8, PROCEDURE_CURRENT, PROCEDURES };
enum ctch_mode { CTCH_ALWAYS, CTCH_ABSENT, CTCH_ON_DEMAND };

struct umts_parameters {
    uint32_t procedure;          /* enum procedure */
    uint32_t utran_cycle_ms;     /* the DRX cycle in URA_PCH and CELL_PCH; 0: as when idle */
    uint32_t np;                 /* paging indicators in a frame */
    struct sccpch_layout sccpch; /* as configured; see also fach_sccpchs() */
    uint32_t sccpch_bits;        /* in a frame: the largest transport format combination */
    uint32_t fach_measurement_k; /* a CELL_FACH UE is away for one frame in 2^k; 0: never */
    uint32_t ctch;               /* enum ctch_mode */
    uint32_t ctch_n, ctch_k;     /* the CTCH has the frames with SFN = K + mN */
    uint32_t ctch_schedule;      /* whether BMC Schedule messages are asked for */
    uint32_t si_wait_ms;         /* left to UEs for reading a changed SIB5, before any text */
    uint32_t hs_common;          /* whether CELL_FACH UEs can be on HS-DSCH */
    uint32_t hs_paging;          /* whether URA_PCH and CELL_PCH UEs can be paged there */
    uint32_t hs_drx_cycle;       /* of CELL_FACH on HS-DSCH, in frames; 0: no DRX */
    uint32_t hs_drx_burst;       /* the frames of that cycle in which a UE listens */
    uint32_t common_h_rntis;     /* how many H-RNTIs the CCCH is sent to */
    uint32_t dcch_to_h_rnti;     /* whether a UE with its own H-RNTI also gets a copy on DCCH */
};

extern const struct rat_config umts_config;

/* The S-CCPCHs that get a FACH for CCCH and BCCH, one bit for each. A CELL_FACH UE may choose any
 * S-CCPCH with a FACH (TS 25.331 8.5.19), so the one with the CTCH has a FACH too. */
static inline uint32_t fach_sccpchs(const struct umts_parameters *umts)
{
    return umts->sccpch.fach | umts->sccpch.ctch;
}

/* Blocks of CCCH or BCCH that fit in a frame on every one of those. */
uint32_t fach_blocks_per_frame(const struct umts_parameters *umts);
/* Whether Schedule messages are asked for, and no block that they announce can be pushed out. */
bool sends_schedule_messages(const struct umts_parameters *umts);
/* The DRX cycle in URA_PCH and CELL_PCH. */
uint32_t utran_cycle_frames(const struct profile *profile);
/* The longest DRX cycle in the cell. */
uint32_t umts_drx_cycle_frames(const struct profile *profile);
/* The shortest DRX cycle of the UEs that are paged away from the CTCH's S-CCPCH; 0 for none. */
uint32_t paging_conflict_frames(const struct profile *profile);
