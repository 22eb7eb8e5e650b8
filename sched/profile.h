/* What the configuration says about a cell. */
#pragma once

#include "proto/core/area.h"
#include "proto/umts/sccpch.h"

#define NAME_SIZE 64
#define NODE_CELLS_MAX 256
#define CELL_EMERGENCY_AREAS_MAX 16

enum rat { RAT_UMTS, RAT_LTE };
enum procedure { PROCEDURE_REL8, PROCEDURE_CURRENT };
enum ctch_mode { CTCH_ALWAYS, CTCH_ABSENT, CTCH_ON_DEMAND };

/* Radio parameters. All members are 32 bits wide, so that one table can parse and print them. */
struct profile {
    char name[NAME_SIZE];
    uint32_t paging_cycle_ms, paging_cycles;

    /* UMTS */
    uint32_t procedure;
    uint32_t utran_cycle_ms; /* URA_PCH and CELL_PCH; 0: the paging cycle */
    uint32_t np;
    struct sccpch_layout sccpch;
    uint32_t sccpch_bits; /* the largest transport format combination */
    uint32_t fach_measurement_k;
    uint32_t ctch, ctch_n, ctch_k, ctch_schedule;
    uint32_t si_wait_ms;
    uint32_t hs_common, hs_paging, hs_drx_cycle, hs_drx_burst, common_h_rntis, dcch_to_h_rnti;

    /* LTE */
    uint32_t tdd, tdd_config;
    uint32_t nb_log2; /* nB = 4T >> nb_log2 */
    uint32_t si_window_ms, si_max_octets;
    uint32_t sib_period_ms[3]; /* SIB10, SIB11, SIB12 */
};

struct cell_config {
    char name[NAME_SIZE], node[NAME_SIZE];
    enum rat rat;
    area_t id;  /* SAI or ECGI */
    area_t tai; /* LTE */
    uint32_t emergency_areas[CELL_EMERGENCY_AREAS_MAX];
    uint32_t emergency_area_count;
    uint32_t profile; /* index */
};

extern const struct profile profile_default;
extern const char *const rat_names[2];

uint32_t profile_utran_cycle_frames(const struct profile *profile);
/* The longest DRX cycle in the cell. */
uint32_t profile_cycle_frames(const struct profile *profile, enum rat rat);
/* LTE: paging occasions in one cycle. */
uint32_t profile_nb(const struct profile *profile);
/* The S-CCPCHs that get a FACH for CCCH and BCCH. A CELL_FACH UE may choose any S-CCPCH with a
 * FACH (TS 25.331 8.5.19), so that of the CTCH has one too. */
uint32_t profile_fach_lanes(const struct profile *profile);
/* Blocks of CCCH or BCCH that fit in a frame on every one of them. */
uint32_t profile_fach_blocks(const struct profile *profile);
/* Whether BMC Schedule messages are asked for, and no block that they announce can be pushed out.
 */
bool profile_has_schedule(const struct profile *profile);
/* The shortest DRX cycle of the UEs that are paged away from the CTCH's S-CCPCH; 0 for none. */
uint32_t profile_paging_conflict_frames(const struct profile *profile);
/* LTE: ms from the start of its period to the first usable subframe of SI window `position`
 * (from 0), or -1 if it has none. */
int profile_si_offset_ms(const struct profile *profile, unsigned position);
/* Why no cell of this type can work with the profile, or NULL. */
const char *profile_conflict(const struct profile *profile, enum rat rat);
