#include "tools/nodeb/umts/cbs.h"

#include "tools/nodeb/phones/security.h"
#include "tools/nodeb/phones/upper_layers.h"
#include "tools/nodeb/umts/listening.h"
#include "tools/nodeb/umts/rrc_states.h"
#include "tools/nodeb/umts/system_information.h"

/* TS 23.041 9.1.3.3: for how long a phone must read CBS after it is woken, with DRX level 1 and
 * with DRX level 2. It stops as soon as it may. */
#define LEVEL_1_READING_FRAMES ((frame_t)2 * 60 * SECOND_FRAMES)
#define LEVEL_2_READING_FRAMES ((frame_t)30 * 60 * SECOND_FRAMES)

struct ctch_schedule {
    struct bmc_schedule message;
    frame_t frames[BMC_PERIOD_MAX]; /* of each block set that the message describes */
};

void umts_phone_start_cbs(const struct phone_group *group, uint32_t phone, frame_t frame)
{
    struct umts_phone *state = umts_phone_of(group, phone);
    if (frame > state->cbs_until)
        state->cbs_from = frame + 1;
    state->woken = frame;
    state->cbs_until = MAX(state->cbs_until, frame + LEVEL_1_READING_FRAMES);
}

void umts_phone_stop_cbs_if_ignoring_pages(const struct phone_group *group, uint32_t phone,
                                           frame_t frame)
{
    if (phone_ignores_pages(group, phone, frame_end_us(frame)))
        umts_phone_of(group, phone)->cbs_until = -1;
}

/* TS 25.331 8.5.16 */
static bool is_ctch_occasion(const struct rrc_sib5 *sib5, frame_t frame)
{
    return sib5->ctch_indicator && frame % SFN_FRAMES % sib5->ctch_n == sib5->ctch_k;
}

static bool can_read_cbs(const struct phone_group *group)
{
    return !group->absent && can_read_cbs_in(group->state);
}

/* What became, at one phone, of the SDU that the CTCH has just completed. */
enum sdu_fate { SDU_NOT_READ, SDU_LOST_TO_PAGING, SDU_RECEIVED };

static enum sdu_fate fate_of_sdu(const struct phone_group *group, uint32_t phone)
{
    const struct umts_reception *reception = umts_reception_of(group->cell);
    const struct umts_phone *state = umts_phone_of(group, phone);
    const struct rlc_receiver *rlc = reception->ctch;
    bool was_awake =
        state->cbs_from <= rlc->frames[0] && rlc->frames[rlc->pdus - 1] <= state->cbs_until;
    if (!was_awake && !group->cbs_always)
        return SDU_NOT_READ;
    enum sdu_fate fate = SDU_RECEIVED;
    for (unsigned pdu = 0; pdu < rlc->pdus; pdu++) {
        frame_t frame = rlc->frames[pdu];
        const struct rrc_sib5 *sib5 = umts_phone_sib5(group, phone, frame);
        bool is_where_sib5_says =
            sib5 && is_ctch_occasion(sib5, frame) && sib5->sccpch.ctch & reception->ctch_sccpchs;
        if (!is_where_sib5_says || phone_loses(group, phone, IUB__CHANNEL__CTCH, frame))
            return SDU_NOT_READ;
        if (umts_phone_is_away_for_paging(group, phone, sib5, frame))
            fate = SDU_LOST_TO_PAGING;
    }
    return fate;
}

static frame_t next_ctch_occasion(const struct rrc_sib5 *sib5, frame_t frame)
{
    do
        frame++;
    while (!is_ctch_occasion(sib5, frame));
    return frame;
}

/* The message's period begins `offset` block sets after the message itself does. */
static void keep_schedule(struct umts_reception *reception, const struct bmc_schedule *message)
{
    if (!reception->schedule)
        reception->schedule = NEW(struct ctch_schedule);
    reception->schedule->message = *message;
    frame_t frame = reception->ctch->frames[0];
    for (int slot = -message->offset; slot < message->length; slot++) {
        if (slot >= 0)
            reception->schedule->frames[slot] = frame;
        frame = next_ctch_occasion(&reception->sib5s[reception->sib5_on_air], frame);
    }
}

/* Only a Schedule message that a phone has read shows it that DRX level 2 is in use. */
static void take_schedule(struct sim_cell *cell, const struct bmc_schedule *message)
{
    struct umts_reception *reception = umts_reception_of(cell);
    if (!reception->sib5s[reception->sib5_on_air].ctch_indicator)
        return;
    keep_schedule(reception, message);
    for (struct phone_group *group = cell->groups; group; group = group->next) {
        if (!can_read_cbs(group) || group->cbs_always)
            continue;
        for (uint32_t phone = 0; phone < group->count; phone++) {
            struct umts_phone *state = umts_phone_of(group, phone);
            frame_t until = state->woken + LEVEL_2_READING_FRAMES;
            if (state->cbs_until < until && fate_of_sdu(group, phone) == SDU_RECEIVED)
                state->cbs_until = until;
        }
    }
}

/* Whether a phone that wants `cbs` would read the block set, given how it was described. */
static bool is_worth_reading(const struct bmc_schedule *message, unsigned slot,
                             const struct bmc_cbs *cbs)
{
    struct bmc_slot described = message->slots[slot];
    if (described.description != BMC_NEW && described.description != BMC_OLD)
        return described.description == BMC_READING_ADVISED;
    return described.value == cbs->message_id &&
           (!message->has_serial || message->serial == cbs->serial);
}

/* DRX level 2: phones sleep through block sets that were described as something else. */
static bool was_slept_through(const struct umts_reception *reception, const struct bmc_cbs *cbs)
{
    const struct ctch_schedule *schedule = reception->schedule;
    const struct rlc_receiver *rlc = reception->ctch;
    for (unsigned slot = 0, pdu = 0; schedule && slot < schedule->message.length; slot++) {
        while (pdu < rlc->pdus && rlc->frames[pdu] < schedule->frames[slot])
            pdu++;
        bool carried_a_pdu = pdu < rlc->pdus && rlc->frames[pdu] == schedule->frames[slot];
        if (carried_a_pdu && !is_worth_reading(&schedule->message, slot, cbs))
            return true;
    }
    return false;
}

static void take_cbs(struct sim_cell *cell, const struct bmc_cbs *cbs, frame_t frame)
{
    struct received_text text = {0}; /* filled in for the first phone that needs it */
    for (struct phone_group *group = cell->groups; group; group = group->next) {
        if (!can_read_cbs(group) || !phones_want_text(group, cbs->message_id, cbs->serial))
            continue;
        struct message_memory *memory =
            memory_find_or_add(group, cbs->message_id, cbs->serial, true);
        for (uint32_t phone = 0; phone < group->count && memory->shown_count < group->count;
             phone++) {
            if (phone_set_has(memory->shown, phone))
                continue;
            enum sdu_fate fate = fate_of_sdu(group, phone);
            if (fate == SDU_LOST_TO_PAGING)
                phone_refuse(group, phone, memory, IUB__REPORT__EVENT__PAGING_OCCASION,
                             frame_end_us(frame));
            if (fate != SDU_RECEIVED)
                continue;
            if (!text.digest)
                text = received_text_of(cbs->dcs, (struct octets){cbs->data, cbs->size},
                                        (struct octets){0});
            phone_take_text(group, phone, memory, &text, frame_end_us(frame));
            umts_phone_stop_cbs_if_ignoring_pages(group, phone, frame);
        }
    }
}

void umts_phones_hear_ctch(struct sim_cell *cell, const struct block *block)
{
    struct umts_reception *reception = umts_reception_of(cell);
    if (block->data.size != FACH_BLOCK_OCTETS || block->data.data[0] != TCTF_CTCH)
        return;
    struct rlc_receiver *rlc = ensure_receiver(&reception->ctch);
    struct octets pdu = {block->data.data + 1, FACH_PDU_OCTETS};
    struct octets sdu = rlc_receive(rlc, pdu, block->frame);
    bool starts_sdu = rlc->pdus == 1;
    reception->ctch_sccpchs = starts_sdu ? block->lanes : reception->ctch_sccpchs & block->lanes;
    if (!sdu.size)
        return;
    struct bmc_cbs cbs;
    struct bmc_schedule schedule;
    if (bmc_decode_cbs(sdu, &cbs)) {
        if (was_slept_through(reception, &cbs))
            cell->node->simulator->counters.untrue_schedules++;
        else
            take_cbs(cell, &cbs, block->frame);
    } else if (bmc_decode_schedule(sdu, &schedule)) {
        take_schedule(cell, &schedule);
    }
}
