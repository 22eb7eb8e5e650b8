/* UMTS model phones: which channel each one's receiver is on in a frame. */
#include "tools/nodeb/umts/umts.h"

static uint32_t lane_count(uint32_t lanes)
{
    uint32_t count = 0;
    for (; lanes; lanes &= lanes - 1) /* mostly one, so quicker than the compiler's routine */
        count++;
    return count;
}

/* The place of S-CCPCH `lane` among those in `lanes`. */
static uint32_t lane_rank(uint32_t lanes, unsigned lane)
{
    return lane_count(lanes & ((1U << lane) - 1));
}

/* Whether `lane` is the one of `lanes` that an identity picks. */
static bool picks(uint32_t identity, uint32_t lanes, unsigned lane)
{
    return lanes >> lane & 1 && identity % lane_count(lanes) == lane_rank(lanes, lane);
}

static bool is_paged_on_sccpch(enum phone_state state)
{
    return state <= PHONE_CELL_PCH;
}

static bool is_paged_on_hs(enum phone_state state)
{
    return state >= PHONE_URA_PCH_HS && state <= PHONE_CELL_PCH_H_RNTI;
}

static uint32_t cycle_frames(const struct sim_cell *cell, enum phone_state state)
{
    return state == PHONE_IDLE ? cell->paging_frames : cell->umts.utran_paging_frames;
}

uint32_t umts_count_phases(const struct sim_cell *cell, enum phone_state state)
{
    const Iub__Umts *u = &cell->umts;
    if (is_paged_on_sccpch(state))
        return MAX(lane_count(u->pch_lanes), 1) * cycle_frames(cell, state);
    if (is_paged_on_hs(state))
        return u->hs_paging ? cycle_frames(cell, state) : 0;
    if (state == PHONE_CELL_FACH)
        return MAX(lane_count(u->fach_lanes), 1) << u->fach_measurement_k;
    if (state == PHONE_CELL_FACH_HS)
        return u->common_h_rntis << u->fach_measurement_k;
    return state == PHONE_CELL_FACH_DRX ? u->hs_drx_cycle : state == PHONE_CELL_DCH;
}

/* TS 25.304 8.3: whether the phone's paging indicator was set in the frame before. */
static bool was_indicated(const struct group *group, uint32_t i, const struct rrc_sib5 *sib5,
                          unsigned lane, frame_t frame)
{
    const struct indicators *pich = &group->cell->umts_reception->pich[lane][(frame - 1) & 1];
    /* IMSI div 8192. In a full group it counts up, so that every indicator is in use. */
    uint32_t pi = (group->count == 1 ? group->first_id / 8192 : i) % sib5->np;
    return pich->frame == frame - 1 && pich->bitmap[pi / 8] >> (7 - pi % 8) & 1;
}

/* TS 25.304 8.1 and 8.3: the IMSI modulo K picks the S-CCPCH, and IMSI div K the occasion. */
static void page(struct group *group, const struct rrc_sib5 *sib5, unsigned lane,
                 const struct block *block, const struct rrc_notice *notice, notice_taker *take)
{
    uint32_t lanes = lane == HS ? (uint32_t)sib5->hs_paging << HS : sib5->sccpch.pch;
    if (!(lanes >> lane & 1))
        return;
    uint32_t k = lane_count(lanes), cycle = cycle_frames(group->cell, group->state);
    uint32_t occasion = (uint32_t)(block->frame - 1) & (cycle - 1);
    uint32_t residue = occasion * k + lane_rank(lanes, lane);
    for (uint32_t i = first_with(group, residue, k * cycle); i < group->count; i += k * cycle)
        if (si_known(group, i, block->frame) == sib5 &&
            was_indicated(group, i, sib5, lane, block->frame) &&
            !phone_loses(group, i, block->channel, block->frame))
            take(group, i, notice, block->frame);
}

/* TS 25.304 6.2: a phone with basic capabilities receives one S-CCPCH at a time. */
bool is_away_for_paging(const struct group *group, uint32_t i, const struct rrc_sib5 *sib5,
                        frame_t frame)
{
    uint32_t imsi = group->first_id + i, lanes = sib5->sccpch.pch;
    if (!is_paged_on_sccpch(group->state) || !lanes ||
        picks(imsi, lanes, (unsigned)__builtin_ctz(sib5->sccpch.ctch)))
        return false;
    uint32_t occasion = imsi / lane_count(lanes);
    return ((uint32_t)frame - 1 - occasion) % cycle_frames(group->cell, group->state) == 0;
}

/* TS 25.331 8.5.11, by its C-RNTI or, on HS-DSCH, its H-RNTI. It could leave the measurements out
 * while it waits for the security information (8.1.17.3.5), and does not. */
static bool is_measuring(const struct group *group, uint32_t i, frame_t frame)
{
    uint32_t k = group->cell->umts.fach_measurement_k;
    return k && ((uint32_t)frame - (group->first_id + i)) % (1U << k) == 0;
}

/* A CELL_FACH phone's U-RNTI. In a full group, each choice of channel meets each measurement
 * occasion. */
static uint32_t u_rnti(const struct group *group, uint32_t i)
{
    uint32_t id = group->first_id + i;
    bool measures = group->state == PHONE_CELL_FACH || group->state == PHONE_CELL_FACH_HS;
    return measures ? id >> group->cell->umts.fach_measurement_k : id;
}

/* TS 25.331 8.5.19: it chooses among all S-CCPCHs that have a FACH, be that only the CTCH's. */
static bool listens_to_fach(const struct group *group, uint32_t i, unsigned lane, frame_t frame)
{
    const struct rrc_sib5 *sib5 = si_known(group, i, frame);
    return sib5 && picks(u_rnti(group, i), sib5->sccpch.fach | sib5->sccpch.ctch, lane) &&
           !is_measuring(group, i, frame);
}

bool listens_to_hs(const struct group *group, uint32_t i, frame_t frame)
{
    const struct rrc_sib5 *sib5 = si_known(group, i, frame);
    uint32_t id = group->first_id + i;
    if (!sib5 || !sib5->common_h_rntis || (is_paged_on_hs(group->state) && !sib5->hs_paging))
        return false;
    bool in_drx = group->state == PHONE_CELL_FACH_DRX && sib5->hs_drx_cycle;
    if (!is_paged_on_hs(group->state) && !in_drx)
        return !is_measuring(group, i, frame);
    if (group->umts->in_progress_count && group->umts->progress[i].is_set) /* 8.1.17.3.3, .6 */
        return true;
    if (in_drx) /* 8.5.49 */
        return ((uint32_t)frame - id) % sib5->hs_drx_cycle < sib5->hs_drx_burst;
    return ((uint32_t)frame - 1 - id) % group->cell->umts.utran_paging_frames == 0 &&
           was_indicated(group, i, sib5, HS, frame);
}

/* TS 25.331 8.1.17.2 as corrected: the change indication never reaches URA_PCH. */
static bool is_paged_by(enum phone_state state, Iub__Channel channel)
{
    if (state == PHONE_CELL_PCH_H_RNTI)
        return channel == IUB__CHANNEL__HS_BCCH;
    if (is_paged_on_hs(state))
        return channel == IUB__CHANNEL__HS_PCCH;
    return is_paged_on_sccpch(state) && channel == IUB__CHANNEL__PCH;
}

void for_each_listener(struct group *group, unsigned lane, const struct block *block,
                       const struct rrc_notice *notice, notice_taker *take)
{
    const struct umts_reception *r = group->cell->umts_reception;
    for (size_t i = 0; is_paged_by(group->state, block->channel) && i < r->sib5_count; i++)
        page(group, &r->sib5s[i], lane, block, notice, take);

    bool on_fach = block->channel == IUB__CHANNEL__FACH && group->state == PHONE_CELL_FACH;
    bool on_hs = block->channel == IUB__CHANNEL__HS_BCCH &&
                 (group->state == PHONE_CELL_FACH_HS || group->state == PHONE_CELL_FACH_DRX);
    for (uint32_t i = 0; (on_fach || on_hs) && i < group->count; i++) {
        bool listens = on_fach ? listens_to_fach(group, i, lane, block->frame)
                               : listens_to_hs(group, i, block->frame);
        if (listens && !phone_loses(group, i, block->channel, block->frame))
            take(group, i, notice, block->frame);
    }
}

/* TS 25.331 8.1.17.3.2 to 8.1.17.3.6 */
bool listens_to_ccch(const struct group *group, uint32_t i, unsigned lane,
                     const struct block *block, frame_t frame)
{
    const struct rrc_sib5 *sib5 = si_known(group, i, frame);
    if (!sib5 || phone_loses(group, i, block->channel, frame))
        return false;
    if (is_paged_on_sccpch(group->state))
        return sib5->sccpch.fach >> lane & 1 && picks(group->first_id + i, sib5->sccpch.pch, lane);
    if (group->state == PHONE_CELL_FACH)
        return listens_to_fach(group, i, lane, frame);
    return lane == HS && listens_to_hs(group, i, frame) &&
           block->lanes >> u_rnti(group, i) % sib5->common_h_rntis & 1; /* 8.5.38 */
}
