#include "tools/nodeb/umts/listening.h"

#include "tools/nodeb/umts/rrc_states.h"
#include "tools/nodeb/umts/system_information.h"

/* There is mostly just one, so this loop is quicker than the compiler's routine. */
static uint32_t count_sccpchs(uint32_t sccpchs)
{
    uint32_t count = 0;
    for (; sccpchs; sccpchs &= sccpchs - 1)
        count++;
    return count;
}

static bool mask_has(uint32_t mask, unsigned index)
{
    return mask >> index & 1;
}

/* How many of `sccpchs` come before `sccpch`. */
static uint32_t rank_among(uint32_t sccpchs, unsigned sccpch)
{
    return count_sccpchs(sccpchs & ((1U << sccpch) - 1));
}

/* Whether a phone with this identity, choosing among `sccpchs`, selects `sccpch`. */
static bool selects(uint32_t identity, uint32_t sccpchs, unsigned sccpch)
{
    return mask_has(sccpchs, sccpch) &&
           identity % count_sccpchs(sccpchs) == rank_among(sccpchs, sccpch);
}

static uint32_t drx_cycle_frames(const struct sim_cell *cell, enum phone_state state)
{
    return state == PHONE_IDLE ? cell->paging_frames : umts_setup_of(cell)->utran_paging_frames;
}

uint32_t umts_phones_count_phases(const struct sim_cell *cell, enum phone_state state)
{
    const Iub__Umts *setup = umts_setup_of(cell);
    uint32_t measurement_cycle_frames = 1U << setup->fach_measurement_k;
    if (is_paged_on_sccpch(state))
        return MAX(count_sccpchs(setup->pch_lanes), 1) * drx_cycle_frames(cell, state);
    if (is_paged_on_hs_dsch(state))
        return setup->hs_paging ? drx_cycle_frames(cell, state) : 0;
    switch (state) {
    case PHONE_CELL_FACH:
        return MAX(count_sccpchs(setup->fach_lanes), 1) * measurement_cycle_frames;
    case PHONE_CELL_FACH_HS:
        return setup->common_h_rntis * measurement_cycle_frames;
    case PHONE_CELL_FACH_DRX:
        return setup->hs_drx_cycle;
    case PHONE_CELL_DCH:
        return 1;
    default:
        return 0;
    }
}

/* TS 25.304 8.3: whether the phone's paging indicator was set in the frame before this one. */
static bool was_indicated(const struct phone_group *group, uint32_t phone,
                          const struct rrc_sib5 *sib5, unsigned sccpch, frame_t frame)
{
    const struct paging_indicators *pich =
        &umts_reception_of(group->cell)->pich[sccpch][(frame - 1) & 1];
    /* The DRX index is IMSI div 8192. In a group with a phone for every phase it counts up instead,
     * so that every indicator is in use. */
    uint32_t drx_index = group->count == 1 ? group->first_identity / 8192 : phone;
    uint32_t indicator = drx_index % sib5->np;
    return pich->frame == frame - 1 && mask_has(pich->bitmap[indicator / 8], 7 - indicator % 8);
}

/* Pages those of the group's phones that go by `sib5`. TS 25.304 8.1 and 8.3: with K S-CCPCHs that
 * have a PCH, the IMSI modulo K selects one of them, and IMSI div K the paging occasion. */
static void page(struct phone_group *group, const struct rrc_sib5 *sib5, unsigned sccpch,
                 const struct block *block, const struct rrc_notice *notice, notice_taker *take)
{
    uint32_t with_pch = sccpch == HS_DSCH ? (uint32_t)sib5->hs_paging << HS_DSCH : sib5->sccpch.pch;
    if (!mask_has(with_pch, sccpch))
        return;
    uint32_t k = count_sccpchs(with_pch);
    uint32_t cycle_frames = drx_cycle_frames(group->cell, group->state);
    uint32_t occasion = (uint32_t)(block->frame - 1) & (cycle_frames - 1);
    uint32_t phase = occasion * k + rank_among(with_pch, sccpch), phases = k * cycle_frames;
    for (uint32_t phone = first_phone_with(group, phase, phases); phone < group->count;
         phone += phases)
        if (umts_phone_sib5(group, phone, block->frame) == sib5 &&
            was_indicated(group, phone, sib5, sccpch, block->frame) &&
            !phone_loses(group, phone, block->channel, block->frame))
            take(group, phone, notice, block->frame);
}

/* Whether the phone with this occasion gets its paging message in the frame. The message comes one
 * frame after the occasion, which has the indicator. */
static bool is_paging_frame(const struct phone_group *group, uint32_t occasion, frame_t frame)
{
    return ((uint32_t)frame - 1 - occasion) % drx_cycle_frames(group->cell, group->state) == 0;
}

/* TS 25.304 6.2: a phone with basic capabilities receives one S-CCPCH at a time. */
bool umts_phone_is_away_for_paging(const struct phone_group *group, uint32_t phone,
                                   const struct rrc_sib5 *sib5, frame_t frame)
{
    uint32_t imsi = group->first_identity + phone, with_pch = sib5->sccpch.pch;
    if (!is_paged_on_sccpch(group->state) || !with_pch)
        return false;
    unsigned sccpch_of_ctch = (unsigned)__builtin_ctz(sib5->sccpch.ctch);
    return !selects(imsi, with_pch, sccpch_of_ctch) &&
           is_paging_frame(group, imsi / count_sccpchs(with_pch), frame);
}

/* TS 25.331 8.5.11: its measurement occasions follow from its C-RNTI or, on HS-DSCH, its H-RNTI. It
 * could leave them out while it waits for the security information (8.1.17.3.5), and does not. */
static bool is_measuring(const struct phone_group *group, uint32_t phone, frame_t frame)
{
    uint32_t k = umts_setup_of(group->cell)->fach_measurement_k;
    return k && ((uint32_t)frame - (group->first_identity + phone)) % (1U << k) == 0;
}

/* The U-RNTI, by which a phone in CELL_FACH selects its channel. It leaves out the bits that decide
 * the measurement occasion, so that a group has every pair of channel and occasion. */
static uint32_t u_rnti(const struct phone_group *group, uint32_t phone)
{
    uint32_t identity = group->first_identity + phone;
    bool measures = group->state == PHONE_CELL_FACH || group->state == PHONE_CELL_FACH_HS;
    return measures ? identity >> umts_setup_of(group->cell)->fach_measurement_k : identity;
}

/* TS 25.331 8.5.19: it selects among all S-CCPCHs with a FACH, even if that has only the CTCH. */
static bool listens_to_fach(const struct phone_group *group, uint32_t phone, unsigned sccpch,
                            frame_t frame)
{
    const struct rrc_sib5 *sib5 = umts_phone_sib5(group, phone, frame);
    return sib5 && selects(u_rnti(group, phone), sib5->sccpch.fach | sib5->sccpch.ctch, sccpch) &&
           !is_measuring(group, phone, frame);
}

static bool waits_for_security(const struct phone_group *group, uint32_t phone)
{
    const struct umts_phones *umts = umts_phones_of(group);
    return umts->waiting_count && umts->waits[phone].is_waiting;
}

bool umts_phone_listens_to_hs_dsch(const struct phone_group *group, uint32_t phone, frame_t frame)
{
    const struct rrc_sib5 *sib5 = umts_phone_sib5(group, phone, frame);
    uint32_t identity = group->first_identity + phone;
    bool is_paged = is_paged_on_hs_dsch(group->state);
    if (!sib5 || !sib5->common_h_rntis || (is_paged && !sib5->hs_paging))
        return false;
    bool is_in_drx = group->state == PHONE_CELL_FACH_DRX && sib5->hs_drx_cycle;
    if (!is_paged && !is_in_drx)
        return !is_measuring(group, phone, frame);
    if (waits_for_security(group, phone)) /* TS 25.331 8.1.17.3.3 and 8.1.17.3.6 */
        return true;
    if (is_in_drx) /* 8.5.49 */
        return ((uint32_t)frame - identity) % sib5->hs_drx_cycle < sib5->hs_drx_burst;
    return is_paging_frame(group, identity, frame) &&
           was_indicated(group, phone, sib5, HS_DSCH, frame);
}

/* TS 25.331 8.1.17.2 as corrected: the change indication never reaches URA_PCH. */
static bool is_paged_by(enum phone_state state, Iub__Channel channel)
{
    if (state == PHONE_CELL_PCH_H_RNTI)
        return channel == IUB__CHANNEL__HS_BCCH;
    if (is_paged_on_hs_dsch(state))
        return channel == IUB__CHANNEL__HS_PCCH;
    return is_paged_on_sccpch(state) && channel == IUB__CHANNEL__PCH;
}

void umts_phones_for_each_receiver(struct phone_group *group, unsigned sccpch,
                                   const struct block *block, const struct rrc_notice *notice,
                                   notice_taker *take)
{
    const struct umts_reception *reception = umts_reception_of(group->cell);
    if (is_paged_by(group->state, block->channel)) {
        for (size_t i = 0; i < reception->sib5_count; i++)
            page(group, &reception->sib5s[i], sccpch, block, notice, take);
        return;
    }
    bool on_fach = block->channel == IUB__CHANNEL__FACH && group->state == PHONE_CELL_FACH;
    bool on_hs_dsch =
        block->channel == IUB__CHANNEL__HS_BCCH && is_cell_fach_on_hs_dsch(group->state);
    if (!on_fach && !on_hs_dsch)
        return;
    for (uint32_t phone = 0; phone < group->count; phone++) {
        bool listens = on_fach ? listens_to_fach(group, phone, sccpch, block->frame)
                               : umts_phone_listens_to_hs_dsch(group, phone, block->frame);
        if (listens && !phone_loses(group, phone, block->channel, block->frame))
            take(group, phone, notice, block->frame);
    }
}

/* TS 25.331 8.1.17.3.2 to 8.1.17.3.6 */
bool umts_phone_receives_ccch(const struct phone_group *group, uint32_t phone, unsigned sccpch,
                              const struct block *block, frame_t frame)
{
    const struct rrc_sib5 *sib5 = umts_phone_sib5(group, phone, frame);
    if (!sib5 || phone_loses(group, phone, block->channel, frame))
        return false;
    if (is_paged_on_sccpch(group->state))
        return mask_has(sib5->sccpch.fach, sccpch) &&
               selects(group->first_identity + phone, sib5->sccpch.pch, sccpch);
    if (group->state == PHONE_CELL_FACH)
        return listens_to_fach(group, phone, sccpch, frame);
    if (sccpch != HS_DSCH || !umts_phone_listens_to_hs_dsch(group, phone, frame))
        return false;
    uint32_t common_h_rnti = u_rnti(group, phone) % sib5->common_h_rntis; /* 8.5.38 */
    return mask_has(block->lanes, common_h_rnti);
}
