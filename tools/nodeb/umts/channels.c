#include "tools/nodeb/umts/channels.h"

#include "tools/nodeb/phones/last_decoded.h"
#include "tools/nodeb/phones/upper_layers.h"
#include "tools/nodeb/umts/cbs.h"
#include "tools/nodeb/umts/listening.h"
#include "tools/nodeb/umts/primary.h"
#include "tools/nodeb/umts/system_information.h"
#include "tools/nodeb/umts/ues.h"

/* Whether the phone was waiting and listening during every PDU of the SDU that `rlc` holds. */
static bool has_heard_ccch(const struct phone_group *group, uint32_t phone, unsigned sccpch,
                           const struct block *block, const struct rlc_receiver *rlc)
{
    const struct security_wait *wait = &umts_phones_of(group)->waits[phone];
    if (!wait->is_waiting || rlc->frames[0] <= wait->since)
        return false;
    for (unsigned pdu = 0; pdu < rlc->pdus; pdu++)
        if (!umts_phone_receives_ccch(group, phone, sccpch, block, rlc->frames[pdu]))
            return false;
    return true;
}

static bool has_security_phones(const struct sim_cell *cell)
{
    if (!umts_reception_of(cell)->has_had_security_phones)
        return false;
    for (const struct phone_group *group = cell->groups; group; group = group->next)
        if (group->wants_security)
            return true;
    return false;
}

static void hear_ccch(struct sim_cell *cell, unsigned sccpch, const struct block *block,
                      struct octets pdu)
{
    if (!has_security_phones(cell)) /* no other phone reads it */
        return;
    struct rlc_receiver *rlc = ensure_receiver(&umts_reception_of(cell)->ccch[sccpch]);
    struct per p = per_reader(rlc_receive(rlc, pdu, block->frame), PER_UNALIGNED);
    struct primary primary = {0};
    rrc_primary_ccch(&p, &primary);
    if (p.failed)
        return;
    for (struct phone_group *group = cell->groups; group; group = group->next) {
        const struct umts_phones *umts = umts_phones_of(group);
        for (uint32_t phone = 0; umts->waiting_count && phone < group->count; phone++)
            if (has_heard_ccch(group, phone, sccpch, block, rlc))
                umts_phone_take_notification(group, phone, &primary, block->frame);
    }
}

/* `last_frame` is the one in which the SDU ended. */
static void take_dcch_sdu(struct phone_group *group, uint32_t phone, struct octets sdu,
                          frame_t last_frame)
{
    struct per p = per_reader(sdu, PER_UNALIGNED);
    struct primary primary = {0};
    rrc_primary_dcch(&p, &primary);
    if (!p.failed)
        umts_phone_take_notification(group, phone, &primary, last_frame);
}

static void hear_dch(struct sim_cell *cell, const struct block *block)
{
    uint32_t phone;
    struct phone_group *group = umts_phones_find_ue(cell, block->lanes, &phone);
    if (!group || group->state != PHONE_CELL_DCH ||
        phone_loses(group, phone, block->channel, block->frame))
        return;
    uint8_t pdu[DCH_PDU_OCTETS];
    struct per p = per_reader(block->data, PER_UNALIGNED);
    mac_dch(&p, pdu);
    if (p.failed)
        return;
    struct rlc_receiver *rlc = &umts_phones_of(group)->dcch[phone];
    struct octets sdu = rlc_receive(rlc, (struct octets){pdu, sizeof pdu}, block->frame);
    take_dcch_sdu(group, phone, sdu, block->frame + DCH_TTI_FRAMES - 1);
}

static void hear_hs_dcch(struct sim_cell *cell, const struct block *block)
{
    uint32_t phone;
    struct phone_group *group = umts_phones_find_ue(cell, block->lanes, &phone);
    if (!group || group->state == PHONE_CELL_DCH ||
        !umts_phone_listens_to_hs_dsch(group, phone, block->frame) ||
        phone_loses(group, phone, block->channel, block->frame))
        return;
    /* On HS-DSCH an SDU is one PDU, so a new receiver will do. Its large arrays need no zeroing. */
    struct rlc_receiver rlc;
    rlc.in_sdu = false;
    rlc.next_sn = 0;
    rlc.size = rlc.pdus = 0;
    take_dcch_sdu(group, phone, rlc_receive(&rlc, block->data, block->frame), block->frame);
}

/* NULL if it is broken. The result lasts until the next call for the channel. */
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

/* If the notice cannot concern the group, there is no need to work out who receives it. */
static bool may_concern(const struct phone_group *group, const struct rrc_notice *notice)
{
    if (notice->mib_tag || group->wants_security)
        return true;
    return notice->has_etws && !phones_are_done_with(group, &notice->etws);
}

/* A notice is a PAGING TYPE 1 or a SYSTEM INFORMATION CHANGE INDICATION. */
static void hear_notice(struct sim_cell *cell, unsigned sccpch, const struct block *block,
                        struct octets message)
{
    const struct rrc_notice *notice = decode_notice(block->channel, message);
    for (struct phone_group *group = cell->groups; group && notice; group = group->next)
        if (!group->absent && may_concern(group, notice))
            umts_phones_for_each_receiver(group, sccpch, block, notice, umts_phone_take_notice);
}

static void hear_pich(struct sim_cell *cell, unsigned sccpch, const struct block *block)
{
    struct paging_indicators *pich = &umts_reception_of(cell)->pich[sccpch][block->frame & 1];
    *pich = (struct paging_indicators){.frame = block->frame};
    memcpy(pich->bitmap, block->data.data, MIN(block->data.size, sizeof pich->bitmap));
}

static void hear_fach(struct sim_cell *cell, unsigned sccpch, const struct block *block)
{
    for (size_t at = 0; at + FACH_BLOCK_OCTETS <= block->data.size; at += FACH_BLOCK_OCTETS) {
        const uint8_t *mac_pdu = block->data.data + at;
        if (mac_pdu[0] == TCTF_CCCH)
            hear_ccch(cell, sccpch, block, (struct octets){mac_pdu + 1, FACH_PDU_OCTETS});
        else
            hear_notice(cell, sccpch, block, (struct octets){mac_pdu, FACH_BLOCK_OCTETS});
    }
}

static void hear_on_each_sccpch(struct sim_cell *cell, const struct block *block)
{
    for (uint32_t sccpchs = block->lanes % (1U << SCCPCH_MAX); sccpchs; sccpchs &= sccpchs - 1) {
        unsigned sccpch = (unsigned)__builtin_ctz(sccpchs);
        if (block->channel == IUB__CHANNEL__PICH)
            hear_pich(cell, sccpch, block);
        else if (block->channel == IUB__CHANNEL__PCH)
            hear_notice(cell, sccpch, block, block->data);
        else
            hear_fach(cell, sccpch, block);
    }
}

void umts_phones_hear(struct sim_cell *cell, const struct block *block)
{
    if (umts_reception_of(cell)->has_had_security_phones)
        umts_phones_expire_t325(cell, block->frame);
    switch (block->channel) {
    case IUB__CHANNEL__MIB:
        umts_phones_hear_mib(cell, block);
        break;
    case IUB__CHANNEL__SIB5:
        umts_phones_hear_sib5(cell, block);
        break;
    case IUB__CHANNEL__CTCH:
        umts_phones_hear_ctch(cell, block);
        break;
    case IUB__CHANNEL__PICH:
    case IUB__CHANNEL__PCH:
    case IUB__CHANNEL__FACH:
        hear_on_each_sccpch(cell, block);
        break;
    case IUB__CHANNEL__HS_PICH:
        hear_pich(cell, HS_DSCH, block);
        break;
    case IUB__CHANNEL__HS_PCCH:
    case IUB__CHANNEL__HS_BCCH:
        hear_notice(cell, HS_DSCH, block, block->data);
        break;
    case IUB__CHANNEL__HS_CCCH:
        hear_ccch(cell, HS_DSCH, block, block->data);
        break;
    case IUB__CHANNEL__DCH:
        hear_dch(cell, block);
        break;
    case IUB__CHANNEL__HS_DCCH:
        hear_hs_dcch(cell, block);
        break;
    default:
        break;
    }
}
