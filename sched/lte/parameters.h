/* The LTE keys of a profile, and what follows from them. docs/configuration.md has their ranges. */
#pragma once

#include "proto/core/area.h"
#include "proto/lte/rrc.h"

struct cell_config;
struct profile;

struct lte_parameters {
    uint32_t tdd;                         /* whether the cell is TDD, and not FDD */
    uint32_t tdd_config;                  /* its uplink-downlink configuration */
    uint32_t nb_log2;                     /* nB = 4T >> nb_log2 (TS 36.304 7.1) */
    uint32_t si_window_ms;                /* the length of an SI window */
    uint32_t si_max_octets;               /* the largest SI message */
    uint32_t sib_period_ms[WARNING_SIBS]; /* by enum sib: from one of its windows to the next */
};

extern const struct rat_config lte_config;

/* nB: the paging occasions in one DRX cycle. */
uint32_t lte_paging_occasions(const struct profile *profile);
/* From the start of its period to the first usable subframe of SI window `position`, counted from
 * 0. Returns -1 if the window has no such subframe. */
int si_window_offset_ms(const struct lte_parameters *lte, unsigned position);
/* TS 36.413 9.2.1.37: an eNB's identity is the top 20 bits of its cells' identities. */
area_t cell_enb(const struct cell_config *cell);
