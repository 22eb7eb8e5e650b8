#include "sched/umts/ctch.h"

#include "proto/umts/rlc.h"
#include "sched/cell/admission.h"
#include "sched/umts/paging_conflict.h"
#include "sched/umts/reading_time.h"

static struct occasions occasions_of(const struct umts_parameters *p)
{
    /* The series restarts at K when the SFN wraps, which can leave a gap longer than N. */
    uint32_t last = p->ctch_k + (SFN_FRAMES - 1 - p->ctch_k) / p->ctch_n * p->ctch_n;
    return (struct occasions){p->ctch_n, SFN_FRAMES - last + p->ctch_k > p->ctch_n};
}

enum cell_result ctch_measure(const struct cell *cell, struct payload *payload,
                              struct scheduled_warning *scheduled)
{
    const struct umts_parameters *p = &cell->profile->radio.umts;
    const struct umts_encodings *encodings = &payload->radio.umts;
    if (p->ctch == CTCH_ABSENT)
        return RESULT_NO_CTCH;
    scheduled->blocks = (uint16_t)rlc_pdu_count(encodings->cbs.size, FACH_PDU_OCTETS);
    /* A background message may be cut off, so no Schedule message promises it. */
    if (sends_schedule_messages(p) && scheduled->category != CATEGORY_BACKGROUND)
        scheduled->announcing_blocks =
            (uint16_t)rlc_pdu_count(encodings->schedule_as_new.size, FACH_PDU_OCTETS);
    return encodings->cbs.size ? RESULT_DONE : RESULT_TOO_LONG;
}

slots_t ctch_texts(const struct cell *cell, const struct scheduled_warning *scheduled)
{
    return cell->air.text;
}

struct occasions ctch_text_occasions(const struct cell *cell,
                                     const struct scheduled_warning *scheduled)
{
    return occasions_of(&cell->profile->radio.umts);
}

/* TS 25.419 8.4: what is left of the CTCH, in bit/s of message data. */
enum cell_result ctch_free_bps(const struct cell *cell, uint32_t *bps)
{
    const struct umts_parameters *p = &cell->profile->radio.umts;
    double whole_bps = (FACH_PDU_OCTETS - 1) * 8.0 * SECOND_FRAMES / p->ctch_n;
    *bps = (uint32_t)(whole_bps * (1 - cell_load(cell)) + 0.5);
    return p->ctch == CTCH_ABSENT ? RESULT_NO_CTCH : RESULT_DONE;
}

struct carousel *ctch_carousel(struct air_state *air, int slot)
{
    return &air->radio.umts.ctch;
}

/* TS 25.331 8.5.16: the first frame from `frame` on with SFN = K + mN. */
static frame_t next_occasion(const struct scheduler *scheduler, frame_t frame)
{
    const struct umts_parameters *p = &scheduler->profile->radio.umts;
    uint32_t sfn = (uint32_t)(frame % SFN_FRAMES);
    uint32_t next = p->ctch_k + ROUND_UP(MAX(sfn, p->ctch_k) - p->ctch_k, p->ctch_n);
    return frame - sfn + (next < SFN_FRAMES ? next : SFN_FRAMES + p->ctch_k);
}

static frame_t longest_described_blocks(const struct cell *cell)
{
    frame_t blocks = 0;
    FOR_EACH_SLOT (slot, cell->occupied)
        if (cell->scheduled[slot].announcing_blocks)
            blocks = MAX(blocks, cell->scheduled[slot].blocks);
    for (size_t i = 0; i < cell->ended_count; i++)
        if (cell->ended[i].scheduled.announcing_blocks)
            blocks = MAX(blocks, cell->ended[i].scheduled.blocks);
    return blocks;
}

/* A UE may sleep through block sets described as one message, so nothing else can use them. */
static frame_t keep_silent(struct scheduler *scheduler, frame_t from, frame_t blocks)
{
    struct umts_air *u = &scheduler->air->radio.umts;
    while (blocks-- > 0)
        from = next_occasion(scheduler, from) + 1;
    u->silent_until = MAX(u->silent_until, from);
    return from;
}

frame_t ctch_outwait_schedule(struct scheduler *scheduler, frame_t from)
{
    return keep_silent(scheduler, from, longest_described_blocks(scheduler->cell));
}

/* The first occasion that is not before `from` and has yet to be decided, or NEVER. */
static frame_t first_open_occasion(const struct scheduler *scheduler, frame_t from)
{
    bool is_never = from >= NEVER / 2; /* also with a text's announcing blocks taken off */
    return is_never ? NEVER : next_occasion(scheduler, MAX(from, scheduler->air->frame));
}

frame_t ctch_next(const struct scheduler *scheduler)
{
    const struct air_state *air = scheduler->air;
    const struct carousel *ctch = &air->radio.umts.ctch;
    if (ctch->slot != NO_SLOT || air->unsent)
        return first_open_occasion(scheduler, air->frame);
    return air->text ? first_open_occasion(scheduler, ctch->idle_until) : NEVER;
}

frame_t ctch_idle_until(const struct scheduler *scheduler)
{
    const struct air_state *air = scheduler->air;
    const struct carousel *ctch = &air->radio.umts.ctch;
    if (!air->text)
        return NEVER;
    return first_open_occasion(scheduler, ctch->slot == NO_SLOT ? ctch->idle_until : air->frame);
}

static void begin_broadcast(struct scheduler *scheduler)
{
    struct air_state *air = scheduler->air;
    struct umts_air *u = &air->radio.umts;
    int slot = carousel_pick(scheduler, &u->ctch, air->text,
                             occasions_of(&scheduler->profile->radio.umts));
    if (slot == NO_SLOT)
        return;
    const struct scheduled_warning *scheduled = &scheduler->scheduled[slot];
    bool is_first_and_due = air->unsent & SLOT(slot) && scheduled->due <= air->frame;
    u->described = scheduled->announcing_blocks && !is_first_and_due;
    frame_t first = air->frame;
    for (unsigned i = 0; u->described && i < scheduled->announcing_blocks; i++)
        first = next_occasion(scheduler, first + 1);
    if (first < scheduled->due) /* occasions come closer together where the SFN wraps */
        return;
    carousel_begin(scheduler, &u->ctch, slot, first);
    if (u->described) {
        u->ctch.next_block = (int16_t)-scheduled->announcing_blocks;
        u->described_as_old = u->described_order == scheduled->order;
        u->described_order = scheduled->order;
    }
}

static void send_block(struct scheduler *scheduler)
{
    struct umts_air *u = &scheduler->air->radio.umts;
    const struct umts_parameters *p = &scheduler->profile->radio.umts;
    const struct scheduled_warning *scheduled = &scheduler->scheduled[u->ctch.slot];
    const struct umts_encodings *encodings = &scheduled_payload(scheduled)->radio.umts;
    struct octets sdu = encodings->cbs;
    int pdu = u->ctch.next_block;
    if (pdu < 0) {
        sdu = u->described_as_old ? encodings->schedule_as_old : encodings->schedule_as_new;
        pdu += scheduled->announcing_blocks;
    }
    uint8_t block[FACH_BLOCK_OCTETS] = {TCTF_CTCH};
    rlc_pdu(block + 1, FACH_PDU_OCTETS, sdu, (unsigned)pdu, &u->ctch_sn);
    scheduler_send(scheduler, (struct placement){IUB__CHANNEL__CTCH, p->sccpch.ctch, 0, p->ctch_n},
                   (struct octets){block, sizeof block});
}

void ctch_step(struct scheduler *scheduler, uint32_t bits_used)
{
    struct air_state *air = scheduler->air;
    struct umts_air *u = &air->radio.umts;
    if (ctch_idle_until(scheduler) != air->frame)
        return;
    bool has_room = bits_used + FACH_BLOCK_BITS <= scheduler->profile->radio.umts.sccpch_bits;
    if (air->frame < MAX(u->ctch_from, u->silent_until) || !has_room)
        return;
    if (u->ctch.slot == NO_SLOT)
        begin_broadcast(scheduler);
    if (u->ctch.slot == NO_SLOT)
        return;

    const struct carousel broadcast = u->ctch;
    send_block(scheduler);
    bool ends_schedule_message = broadcast.next_block == -1;
    for (size_t i = 0; ends_schedule_message && i < scheduler->counting_count; i++)
        reading_time_count_schedule(scheduler->counting[i], air->frame);
    bool some_unserved = scheduler->scheduled[broadcast.slot].served == NEVER;
    if (carousel_advance(scheduler, &u->ctch) && some_unserved)
        conflict_avoid(scheduler, broadcast.slot, broadcast.started);
}

void ctch_withdraw(struct scheduler *scheduler, int slot)
{
    struct umts_air *u = &scheduler->air->radio.umts;
    if (u->ctch.slot != slot)
        return;
    if (u->described && u->ctch.next_block >= 0)
        keep_silent(scheduler, scheduler->air->frame,
                    scheduler->scheduled[slot].blocks - u->ctch.next_block);
    carousel_clear(&u->ctch);
}

void ctch_make_way(struct scheduler *scheduler, int slot)
{
    struct carousel *ctch = &scheduler->air->radio.umts.ctch;
    const struct scheduled_warning *new = &scheduler->scheduled[slot];
    bool goes_first =
        scheduler->air->text & SLOT(slot) && new->goes_first &&new->category != CATEGORY_BACKGROUND;
    bool sends_background =
        ctch->slot != NO_SLOT && scheduler->scheduled[ctch->slot].category == CATEGORY_BACKGROUND;
    if (goes_first && sends_background)
        ctch_withdraw(scheduler, ctch->slot);
    ctch->idle_until = 0;
}
