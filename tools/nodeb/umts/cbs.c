/* UMTS model phones: when they read the CTCH, and what they get from it. */
#include "tools/nodeb/umts/umts.h"

/* TS 23.041 9.1.3.3: a phone stops reading as soon as it may. */
#define LEVEL_1_FRAMES ((frame_t)2 * 60 * SECOND_FRAMES)
#define LEVEL_2_FRAMES ((frame_t)30 * 60 * SECOND_FRAMES)

/* The last Schedule message, with the frame of each block set. */
struct described {
    struct bmc_schedule schedule;
    frame_t frames[BMC_PERIOD_MAX];
};

void cbs_activate(struct umts_phone *phone, frame_t frame)
{
    if (frame > phone->cbs_until)
        phone->cbs_from = frame + 1;
    phone->woken = frame;
    phone->cbs_until = MAX(phone->cbs_until, frame + LEVEL_1_FRAMES);
}

void cbs_stop_if_ignoring(const struct group *group, uint32_t i, frame_t frame)
{
    if (phone_ignores_pages(group, i, end_of(frame)))
        group->umts->phone[i].cbs_until = -1;
}

/* TS 25.331 8.5.16 */
static bool is_occasion(const struct rrc_sib5 *sib5, frame_t frame)
{
    return sib5->ctch_indicator && frame % SFN_FRAMES % sib5->ctch_n == sib5->ctch_k;
}

/* TS 25.324 9.4 */
static bool can_read_cbs(const struct group *group)
{
    return !group->absent && group->state < PHONE_CELL_FACH;
}

enum reception { NOT_READING, AWAY_FOR_PAGING, RECEIVED };

/* What the phone made of the SDU that the CTCH has just completed. */
static enum reception reception_of(const struct group *group, uint32_t i)
{
    const struct umts_reception *r = group->cell->umts_reception;
    const struct umts_phone *phone = &group->umts->phone[i];
    const struct rlc_receiver *rlc = r->ctch;
    bool woken =
        phone->cbs_from <= rlc->frames[0] && rlc->frames[rlc->pdus - 1] <= phone->cbs_until;
    enum reception reception = woken || group->cbs_always ? RECEIVED : NOT_READING;
    for (unsigned pdu = 0; reception != NOT_READING && pdu < rlc->pdus; pdu++) {
        frame_t frame = rlc->frames[pdu];
        const struct rrc_sib5 *sib5 = si_known(group, i, frame);
        if (!sib5 || !is_occasion(sib5, frame) || !(sib5->sccpch.ctch & r->ctch_lanes) ||
            phone_loses(group, i, IUB__CHANNEL__CTCH, frame))
            reception = NOT_READING;
        else if (is_away_for_paging(group, i, sib5, frame))
            reception = AWAY_FOR_PAGING;
    }
    return reception;
}

static void note_block_sets(struct umts_reception *r, const struct bmc_schedule *schedule)
{
    r->schedule = r->schedule ? r->schedule : NEW(struct described);
    r->schedule->schedule = *schedule;
    frame_t frame = r->ctch->frames[0];
    for (int slot = -schedule->offset; slot < schedule->length; slot++) {
        if (slot >= 0)
            r->schedule->frames[slot] = frame;
        do
            frame++;
        while (!is_occasion(&r->sib5s[r->sib5_on_air], frame));
    }
}

/* Only a Schedule message that a phone has read shows it that DRX level 2 is in use. */
static void take_schedule(struct sim_cell *cell, const struct bmc_schedule *schedule)
{
    struct umts_reception *r = cell->umts_reception;
    if (!r->sib5s[r->sib5_on_air].ctch_indicator)
        return;
    note_block_sets(r, schedule);
    for (struct group *group = cell->groups; group; group = group->next) {
        for (uint32_t i = 0; can_read_cbs(group) && !group->cbs_always && i < group->count; i++) {
            struct umts_phone *phone = &group->umts->phone[i];
            frame_t until = phone->woken + LEVEL_2_FRAMES;
            if (phone->cbs_until < until && reception_of(group, i) == RECEIVED)
                phone->cbs_until = until;
        }
    }
}

/* DRX level 2: a phone sleeps through block sets that were described as something else. */
static bool slept_through(const struct umts_reception *r, const struct bmc_cbs *cbs)
{
    const struct bmc_schedule *schedule = r->schedule ? &r->schedule->schedule : NULL;
    for (unsigned slot = 0, pdu = 0; schedule && slot < schedule->length; slot++) {
        while (pdu < r->ctch->pdus && r->ctch->frames[pdu] < r->schedule->frames[slot])
            pdu++;
        if (pdu == r->ctch->pdus || r->ctch->frames[pdu] != r->schedule->frames[slot])
            continue;
        struct bmc_slot s = schedule->slots[slot];
        bool as_this = (s.description == BMC_NEW || s.description == BMC_OLD) &&
                       s.value == cbs->message_id &&
                       (!schedule->has_serial || schedule->serial == cbs->serial);
        if (!as_this && s.description != BMC_READING_ADVISED)
            return true;
    }
    return false;
}

static void take_cbs(struct sim_cell *cell, const struct bmc_cbs *cbs, frame_t frame)
{
    struct text text = {0};
    for (struct group *group = cell->groups; group; group = group->next) {
        if (!can_read_cbs(group) || !phones_want_text(group, cbs->message_id, cbs->serial))
            continue;
        struct sighting *s = sighting_of(group, cbs->message_id, cbs->serial, true);
        for (uint32_t i = 0; i < group->count && s->got_count < group->count; i++) {
            enum reception reception = set_has(s->got, i) ? NOT_READING : reception_of(group, i);
            if (reception == AWAY_FOR_PAGING)
                phone_refuse(group, i, s,
                             (struct happening){.event = IUB__REPORT__EVENT__PAGING_OCCASION,
                                                .time_us = end_of(frame)});
            if (reception != RECEIVED)
                continue;
            if (!text.digest)
                text = text_decoded(cbs->dcs, (struct octets){cbs->data, cbs->size},
                                    (struct octets){0});
            phone_take_text(group, i, s, &text, end_of(frame));
            cbs_stop_if_ignoring(group, i, frame);
        }
    }
}

void cbs_hear_ctch(struct sim_cell *cell, const struct block *block)
{
    struct umts_reception *r = cell->umts_reception;
    if (block->data.size != FACH_BLOCK_OCTETS || block->data.data[0] != TCTF_CTCH)
        return;
    struct octets sdu =
        rlc_receive(receiver_at(&r->ctch), (struct octets){block->data.data + 1, FACH_PDU_OCTETS},
                    block->frame);
    r->ctch_lanes = r->ctch->pdus == 1 ? block->lanes : r->ctch_lanes & block->lanes;
    struct bmc_cbs cbs;
    struct bmc_schedule schedule;
    if (!sdu.size)
        return;
    if (!bmc_decode_cbs(sdu, &cbs)) {
        if (bmc_decode_schedule(sdu, &schedule))
            take_schedule(cell, &schedule);
    } else if (slept_through(r, &cbs)) {
        cell->node->simulator->untrue_schedules++;
    } else {
        take_cbs(cell, &cbs, block->frame);
    }
}
