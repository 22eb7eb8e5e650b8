/* UMTS model phones: the RRC procedure for a primary notification (TS 25.331 8.1.17). */
#include "tools/nodeb/umts/umts.h"

#define T325_FRAMES ((frame_t)2 * SECOND_FRAMES)

static void free_group(struct group *group)
{
    if (!group->umts)
        return;
    free(group->umts->phone);
    free(group->umts->progress);
    free(group->umts->dcch);
    free(group->umts);
}

static void forget_channels(struct umts_reception *r)
{
    for (size_t i = 0; i < COUNT(r->ccch); i++) {
        free(r->ccch[i]);
        r->ccch[i] = NULL;
    }
    free(r->ctch);
    free(r->schedule);
    r->ctch = NULL;
    r->schedule = NULL;
}

static void free_cell(struct sim_cell *cell)
{
    if (cell->umts_reception)
        forget_channels(cell->umts_reception);
    free(cell->umts_reception);
    cell->umts_reception = NULL;
}

static void camp(struct group *group, frame_t frame)
{
    struct umts_reception *r = group->cell->umts_reception;
    r->has_security_phones |= group->security;
    free_group(group);
    struct umts_phones *phones = group->umts = NEW(struct umts_phones);
    phones->phone = new_zeroed(group->count, sizeof *phones->phone);
    if (group->security)
        phones->progress = new_zeroed(group->count, sizeof *phones->progress);
    if (group->state == PHONE_CELL_DCH)
        phones->dcch = new_zeroed(group->count, sizeof *phones->dcch);
    for (uint32_t i = 0; i < group->count; i++) {
        phones->phone[i] =
            (struct umts_phone){.cbs_until = -1, .sib5 = NO_SIB5, .earlier_sib5 = NO_SIB5};
        if (!r->restarted)
            si_announce(group, i, r->mib.tag, frame);
    }
}

static void resize(struct group *group, uint32_t count)
{
    struct umts_phones *phones = group->umts;
    if (!phones)
        return;
    phones->phone = phones_resized(phones->phone, sizeof *phones->phone, group->count, count);
    phones->dcch = phones_resized(phones->dcch, sizeof *phones->dcch, group->count, count);
    phones->progress =
        phones_resized(phones->progress, sizeof *phones->progress, group->count, count);
    phones->in_progress_count = 0;
    for (uint32_t i = 0; phones->progress && i < count; i++)
        phones->in_progress_count += phones->progress[i].is_set;
}

/* Phones that were in the cell keep its system information, and go on reading CBS. */
static void start_cell(struct sim_cell *cell, frame_t frame)
{
    if (!cell->umts_reception)
        cell->umts_reception = NEW(struct umts_reception);
    forget_channels(cell->umts_reception);
    cell->umts_reception->restarted = true;
    for (struct group *group = cell->groups; group; group = group->next)
        if (!group->umts)
            camp(group, frame);
}

static void set_in_progress(struct group *group, uint32_t i, bool is_set)
{
    struct in_progress *progress = &group->umts->progress[i];
    group->umts->in_progress_count += (uint32_t)(is_set - progress->is_set);
    progress->is_set = is_set;
}

static bool is_in_progress(const struct group *group, uint32_t i, const struct primary *etws)
{
    const struct in_progress *p = group->umts->progress ? &group->umts->progress[i] : NULL;
    return p && p->is_set && p->etws.message_id == etws->message_id &&
           p->etws.serial == etws->serial && p->etws.warning_type == etws->warning_type;
}

static void refuse(struct group *group, uint32_t i, const struct primary *etws,
                   Iub__Report__Event why, frame_t frame)
{
    phone_refuse(group, i, sighting_of(group, etws->message_id, etws->serial, false),
                 (struct happening){.event = why, .time_us = end_of(frame)});
}

/* 8.1.17.6 */
void umts_expire_timers(struct sim_cell *cell, frame_t frame)
{
    for (struct group *group = cell->groups; group; group = group->next) {
        for (uint32_t i = 0; group->umts->in_progress_count && i < group->count; i++) {
            const struct in_progress *progress = &group->umts->progress[i];
            frame_t expiry = progress->t325_start + T325_FRAMES;
            if (!progress->is_set || frame <= expiry)
                continue;
            set_in_progress(group, i, false);
            cell->node->simulator->t325_expiries++;
            refuse(group, i, &progress->etws, IUB__REPORT__EVENT__T325_EXPIRED, expiry);
        }
    }
}

/* 8.1.17.3.1. The phone starts to read CBS before it knows whether the checks will pass. */
static void await_security(struct group *group, uint32_t i, const struct primary *etws,
                           frame_t frame)
{
    struct in_progress *progress = &group->umts->progress[i];
    if (!is_in_progress(group, i, etws) && phone_finds_new(group, i, etws))
        cbs_activate(&group->umts->phone[i], frame);
    progress->since = progress->is_set ? progress->since : frame;
    progress->t325_start = frame;
    progress->etws = *etws;
    set_in_progress(group, i, true);
}

/* 8.1.2.3, 8.1.1.7.3 and 8.6.8a.1. Only a new indication starts CBS (TS 23.041 9.1.3.3). */
static void take_notice(struct group *group, uint32_t i, const struct rrc_notice *notice,
                        frame_t frame)
{
    if (notice->mib_tag)
        si_announce(group, i, notice->mib_tag, frame + 1);
    if (!notice->has_etws || !group->etws)
        return;
    if (phone_ignores_pages(group, i, end_of(frame))) {
        if (phone_finds_new(group, i, &notice->etws))
            refuse(group, i, &notice->etws, IUB__REPORT__EVENT__IGNORING_PAGES, frame);
    } else if (phone_wants_security(group)) {
        await_security(group, i, &notice->etws, frame);
    } else if (phone_take_primary(group, i, &notice->etws, end_of(frame))) {
        cbs_activate(&group->umts->phone[i], frame);
    }
}

/* 8.1.17.4, 8.1.17.5 */
static void take_notification(struct group *group, uint32_t i, const struct primary *primary,
                              frame_t frame)
{
    if (!group->etws)
        return;
    if (is_in_progress(group, i, primary))
        set_in_progress(group, i, false);
    if (phone_take_primary(group, i, primary, end_of(frame)))
        cbs_activate(&group->umts->phone[i], frame);
    else
        cbs_stop_if_ignoring(group, i, frame);
}

static bool has_heard_ccch(const struct group *group, uint32_t i, unsigned lane,
                           const struct block *block, const struct rlc_receiver *rlc)
{
    const struct in_progress *progress = &group->umts->progress[i];
    bool heard = progress->is_set && rlc->frames[0] > progress->since;
    for (unsigned pdu = 0; heard && pdu < rlc->pdus; pdu++)
        heard = listens_to_ccch(group, i, lane, block, rlc->frames[pdu]);
    return heard;
}

static void hear_ccch(struct sim_cell *cell, unsigned lane, const struct block *block,
                      struct octets pdu)
{
    struct group *group = cell->umts_reception->has_security_phones ? cell->groups : NULL;
    while (group && !group->security)
        group = group->next;
    if (!group) /* nobody else reads it */
        return;
    struct rlc_receiver *rlc = receiver_at(&cell->umts_reception->ccch[lane]);
    struct per p = per_reader(rlc_receive(rlc, pdu, block->frame), PER_UNALIGNED);
    struct primary primary = {0};
    rrc_primary_ccch(&p, &primary);
    for (; group && !p.failed; group = group->next)
        for (uint32_t i = 0; group->umts->in_progress_count && i < group->count; i++)
            if (has_heard_ccch(group, i, lane, block, rlc))
                take_notification(group, i, &primary, block->frame);
}

static void hear_dcch(struct sim_cell *cell, const struct block *block)
{
    struct group *group = cell->groups;
    while (group && block->lanes - group->first_ue_id >= group->count)
        group = group->next;
    Iub__Ue ue;
    uint32_t i = group ? block->lanes - group->first_ue_id : 0;
    bool dch = block->channel == IUB__CHANNEL__DCH;
    if (!group || group->absent || !umts_describe_ue(group, i, &ue) ||
        dch != (group->state == PHONE_CELL_DCH) ||
        (!dch && !listens_to_hs(group, i, block->frame)) ||
        phone_loses(group, i, block->channel, block->frame))
        return;

    uint8_t pdu[DCH_PDU_OCTETS];
    struct rlc_receiver whole; /* on HS-DSCH an SDU is one PDU */
    whole.in_sdu = false;
    whole.next_sn = 0;
    whole.size = whole.pdus = 0;
    struct per p = per_reader(block->data, PER_UNALIGNED);
    if (dch)
        mac_dch(&p, pdu);
    if (p.failed)
        return;
    p = per_reader(
        dch ? rlc_receive(&group->umts->dcch[i], (struct octets){pdu, sizeof pdu}, block->frame)
            : rlc_receive(&whole, block->data, block->frame),
        PER_UNALIGNED);
    struct primary primary = {0};
    rrc_primary_dcch(&p, &primary);
    if (!p.failed)
        take_notification(group, i, &primary, block->frame + (dch ? DCH_TTI_FRAMES - 1 : 0));
}

/* NULL if it is broken. */
static const struct rrc_notice *decode_notice(Iub__Channel channel, struct octets message)
{
    static struct last_decoded last[IUB__CHANNEL__HS_BCCH + 1];
    static struct rrc_notice notices[COUNT(last)];
    struct rrc_notice *notice = &notices[channel];
    if (needs_decoding(&last[channel], message)) {
        struct per p = per_reader(message, PER_UNALIGNED);
        *notice = (struct rrc_notice){0};
        if (channel == IUB__CHANNEL__FACH)
            mac_bcch(&p);
        if (channel == IUB__CHANNEL__PCH || channel == IUB__CHANNEL__HS_PCCH)
            rrc_paging_type1(&p, notice);
        else
            rrc_change_indication(&p, notice);
        last[channel].failed = p.failed;
    }
    return last[channel].failed ? NULL : notice;
}

/* If not, there is no need to work out which of the phones receive it. */
static bool may_concern(struct group *group, const struct rrc_notice *notice)
{
    if (notice->mib_tag || group->security)
        return true;
    return notice->has_etws && !phones_are_done_with(group, &notice->etws);
}

static void hear_rrc(struct sim_cell *cell, unsigned lane, const struct block *block,
                     struct octets message)
{
    const struct rrc_notice *notice = decode_notice(block->channel, message);
    for (struct group *group = cell->groups; group && notice; group = group->next)
        if (!group->absent && may_concern(group, notice))
            for_each_listener(group, lane, block, notice, take_notice);
}

static void hear_on(struct sim_cell *cell, unsigned lane, const struct block *block)
{
    if (block->channel == IUB__CHANNEL__PICH || block->channel == IUB__CHANNEL__HS_PICH) {
        struct indicators *pich = &cell->umts_reception->pich[lane][block->frame & 1];
        *pich = (struct indicators){.frame = block->frame};
        memcpy(pich->bitmap, block->data.data, MIN(block->data.size, sizeof pich->bitmap));
    } else if (block->channel == IUB__CHANNEL__HS_CCCH) {
        hear_ccch(cell, lane, block, block->data);
    } else if (block->channel != IUB__CHANNEL__FACH) {
        hear_rrc(cell, lane, block, block->data);
    } else {
        for (size_t at = 0; at + FACH_BLOCK_OCTETS <= block->data.size; at += FACH_BLOCK_OCTETS) {
            const uint8_t *data = block->data.data + at;
            if (data[0] == TCTF_CCCH)
                hear_ccch(cell, lane, block, (struct octets){data + 1, FACH_PDU_OCTETS});
            else
                hear_rrc(cell, lane, block, (struct octets){data, FACH_BLOCK_OCTETS});
        }
    }
}

static void hear(struct sim_cell *cell, const struct block *block)
{
    if (cell->umts_reception->has_security_phones)
        umts_expire_timers(cell, block->frame);
    switch (block->channel) {
    case IUB__CHANNEL__MIB:
    case IUB__CHANNEL__SIB5:
        si_hear(cell, block);
        break;
    case IUB__CHANNEL__CTCH:
        cbs_hear_ctch(cell, block);
        break;
    case IUB__CHANNEL__PICH:
    case IUB__CHANNEL__PCH:
    case IUB__CHANNEL__FACH:
        for (uint32_t lanes = block->lanes % (1U << SCCPCH_MAX); lanes; lanes &= lanes - 1)
            hear_on(cell, (unsigned)__builtin_ctz(lanes), block);
        break;
    case IUB__CHANNEL__HS_PICH:
    case IUB__CHANNEL__HS_PCCH:
    case IUB__CHANNEL__HS_BCCH:
    case IUB__CHANNEL__HS_CCCH:
        hear_on(cell, HS, block);
        break;
    case IUB__CHANNEL__DCH:
    case IUB__CHANNEL__HS_DCCH:
        hear_dcch(cell, block);
        break;
    default:
        break;
    }
}

bool umts_describe_ue(const struct group *group, uint32_t phone, Iub__Ue *ue)
{
    static const Iub__Ue__State states[PHONE_STATES] = {
        [PHONE_CELL_PCH_H_RNTI] = IUB__UE__STATE__CELL_PCH_HS,
        [PHONE_CELL_FACH_HS] = IUB__UE__STATE__CELL_FACH_HS,
        [PHONE_CELL_FACH_DRX] = IUB__UE__STATE__CELL_FACH_HS_DRX};
    iub__ue__init(ue);
    ue->id = group->first_ue_id + phone;
    ue->state = states[group->state];
    ue->h_rnti = (group->first_id + phone) & UINT16_MAX;
    ue->occasion = (group->first_id + phone) % group->cell->umts.utran_paging_frames;
    return ue->state != IUB__UE__STATE__CELL_DCH || group->state == PHONE_CELL_DCH;
}

const struct phone_model umts_model = {umts_count_phases, camp,     resize, start_cell, hear,
                                       free_group,        free_cell};
