#include "sched/profile.h"

const char *const rat_names[2] = {"umts", "lte"};

const struct profile profile_default = {
    .name = "default",
    .paging_cycle_ms = 1280,
    .paging_cycles = 4,
    .np = 18,
    .sccpch = {.count = 1, .pch = 1, .fach = 1, .ctch = 1},
    .sccpch_bits = PCH_BLOCK_BITS + 3 * FACH_BLOCK_BITS,
    .fach_measurement_k = 3,
    .ctch_n = 2,
    .si_wait_ms = 5000,
    .hs_drx_burst = 1,
    .common_h_rntis = 1,
    .tdd_config = 1,
    .nb_log2 = 2,
    .si_window_ms = 20,
    .si_max_octets = 277,
    .sib_period_ms = {80, 160, 160},
};

uint32_t profile_utran_cycle_frames(const struct profile *p)
{
    return (p->utran_cycle_ms ? p->utran_cycle_ms : p->paging_cycle_ms) / 10;
}

uint32_t profile_cycle_frames(const struct profile *p, enum rat rat)
{
    return MAX(p->paging_cycle_ms / 10, rat == RAT_UMTS ? profile_utran_cycle_frames(p) : 0);
}

uint32_t profile_nb(const struct profile *p)
{
    return p->paging_cycle_ms / 10 * 4 >> p->nb_log2;
}

uint32_t profile_fach_lanes(const struct profile *p)
{
    return p->sccpch.fach | p->sccpch.ctch;
}

static uint32_t fach_blocks(const struct profile *p, uint32_t fach_lanes)
{
    uint32_t paging_bits = p->sccpch.pch & fach_lanes ? PCH_BLOCK_BITS : 0;
    return MIN(2, (p->sccpch_bits - paging_bits) / FACH_BLOCK_BITS);
}

uint32_t profile_fach_blocks(const struct profile *p)
{
    return fach_blocks(p, profile_fach_lanes(p));
}

/* Whether PCH and FACH can leave no room for a CTCH block in a frame. */
static bool ctch_yields(const struct profile *p, uint32_t fach_lanes)
{
    uint32_t bits = FACH_BLOCK_BITS;
    bits += p->sccpch.ctch & p->sccpch.pch ? PCH_BLOCK_BITS : 0;
    bits += p->sccpch.ctch & fach_lanes ? fach_blocks(p, fach_lanes) * FACH_BLOCK_BITS : 0;
    return bits > p->sccpch_bits;
}

bool profile_has_schedule(const struct profile *p)
{
    return p->ctch_schedule && !ctch_yields(p, profile_fach_lanes(p));
}

uint32_t profile_paging_conflict_frames(const struct profile *p)
{
    bool elsewhere = p->ctch != CTCH_ABSENT && p->sccpch.pch & ~p->sccpch.ctch;
    return elsewhere ? MIN(p->paging_cycle_ms / 10, profile_utran_cycle_frames(p)) : 0;
}

int profile_si_offset_ms(const struct profile *p, unsigned position)
{
    /* TS 36.211 table 4.2-2. Special subframes are left alone too: they hold less. */
    static const char *const tdd[] = {"DSUUUDSUUU", "DSUUDDSUUD", "DSUDDDSUDD", "DSUUUDDDDD",
                                      "DSUUDDDDDD", "DSUDDDDDDD", "DSUUUDSUUD"};
    /* TS 36.331 5.2.3: not subframe 5 of an even frame, which is SIB1's. */
    for (unsigned ms = position * p->si_window_ms; ms < (position + 1) * p->si_window_ms; ms++)
        if (ms % 20 != 5 && (!p->tdd || tdd[p->tdd_config][ms % 10] == 'D'))
            return (int)ms;
    return -1;
}

static const char *umts_conflict(const struct profile *p)
{
    if (p->paging_cycle_ms < 640)
        return "paging_cycle_ms must be 640 to 5120 in a UMTS cell";
    if (p->ctch_k >= p->ctch_n)
        return "ctch_k must be below ctch_n";
    if (p->ctch != CTCH_ABSENT && !p->sccpch.ctch)
        return "sccpch has no ctch; add one, or set ctch = absent";
    /* Where it is only the FACH that we add that leaves no room, the profile stays valid. */
    if (p->ctch_schedule && ctch_yields(p, p->sccpch.fach))
        return "ctch_schedule needs a larger sccpch_bits: paging would push out announced blocks";
    if (p->hs_drx_cycle && !p->hs_common)
        return "hs_drx_cycle needs hs_common = yes";
    if (p->hs_paging && !p->hs_common)
        return "hs_paging needs hs_common = yes, which carries its CCCH";
    if (p->hs_drx_cycle && p->hs_drx_burst >= p->hs_drx_cycle)
        return "hs_drx_burst must be below hs_drx_cycle";
    return NULL;
}

static const char *lte_conflict(const struct profile *p)
{
    if (p->paging_cycle_ms > 2560)
        return "paging_cycle_ms must be 320 to 2560 in an LTE cell";
    uint32_t shortest_ms = 160; /* the cell's own first SI message */
    for (unsigned sib = 0; sib < 3; sib++) {
        shortest_ms = MIN(shortest_ms, p->sib_period_ms[sib]);
        if (profile_si_offset_ms(p, sib + 1) < 0)
            return "si_window_ms is too short: a window would have no downlink subframe";
    }
    if (4 * p->si_window_ms > shortest_ms)
        return "si_window_ms is too long: four windows must fit in the shortest SIB period";
    return NULL;
}

const char *profile_conflict(const struct profile *profile, enum rat rat)
{
    return rat == RAT_UMTS ? umts_conflict(profile) : lte_conflict(profile);
}
