/* Text on the CTCH. */
#include "sched/cell.h"

#include "proto/umts/rlc.h"

struct occasions ctch_occasions(const struct profile *p)
{
    /* The series restarts at K when the SFN wraps, which can leave a gap longer than N. */
    uint32_t last = p->ctch_k + (SFN_FRAMES - 1 - p->ctch_k) / p->ctch_n * p->ctch_n;
    return (struct occasions){p->ctch_n, SFN_FRAMES - last + p->ctch_k > p->ctch_n};
}

/* TS 25.331 8.5.16: the first frame from `frame` on with SFN = K + mN. */
static frame_t next_occasion(const struct profile *p, frame_t frame)
{
    uint32_t sfn = (uint32_t)(frame % SFN_FRAMES);
    uint32_t next = p->ctch_k + ROUND_UP(MAX(sfn, p->ctch_k) - p->ctch_k, p->ctch_n);
    return frame - sfn + (next < SFN_FRAMES ? next : SFN_FRAMES + p->ctch_k);
}

static frame_t longest_described_blocks(const struct cell *cell)
{
    frame_t blocks = 0;
    FOR_EACH_SLOT (slot, cell->occupied)
        if (cell->scheduled[slot].schedule_blocks)
            blocks = MAX(blocks, cell->scheduled[slot].blocks);
    for (size_t i = 0; i < cell->ended_count; i++)
        if (cell->ended[i].scheduled.schedule_blocks)
            blocks = MAX(blocks, cell->ended[i].scheduled.blocks);
    return blocks;
}

/* A UE may sleep through block sets described as one message, so nothing else can use them. */
static frame_t keep_silent(struct scheduler *scheduler, frame_t from, frame_t blocks)
{
    while (blocks-- > 0)
        from = next_occasion(&scheduler->radio->profile, from) + 1;
    scheduler->air->silent_until = MAX(scheduler->air->silent_until, from);
    return from;
}

frame_t ctch_unheard(struct scheduler *scheduler, frame_t first, frame_t last, bool text)
{
    struct umts_air *u = &scheduler->air->umts;
    if (text) /* an outdated plan may have sent any text's Schedule message */
        last = keep_silent(scheduler, last + 1, longest_described_blocks(scheduler->cell)) - 1;
    else if (first < scheduler->cell->switching_until)
        u->tags.must_announce = true;
    return u->tags.must_announce ? NEVER : text ? last : -1;
}

frame_t ctch_next(const struct scheduler *scheduler)
{
    const struct air_state *air = scheduler->air;
    const struct umts_air *u = &air->umts;
    frame_t from = air->text ? u->ctch.idle_until : NEVER;
    if (u->ctch.slot != NO_SLOT || air->unsent)
        from = air->frame;
    return from >= NEVER / 2 ? NEVER
                             : next_occasion(&scheduler->radio->profile, MAX(from, air->frame));
}

frame_t ctch_idle_until(const struct scheduler *scheduler)
{
    const struct air_state *air = scheduler->air;
    frame_t from = air->umts.ctch.slot == NO_SLOT ? air->umts.ctch.idle_until : air->frame;
    return !air->text || from >= NEVER / 2
               ? NEVER
               : next_occasion(&scheduler->radio->profile, MAX(from, air->frame));
}

static void begin_broadcast(struct scheduler *scheduler)
{
    struct air_state *air = scheduler->air;
    struct umts_air *u = &air->umts;
    const struct profile *p = &scheduler->radio->profile;
    int slot = carousel_pick(scheduler, &u->ctch, air->text, ctch_occasions(p));
    if (slot == NO_SLOT)
        return;
    const struct scheduled_warning *scheduled = &scheduler->scheduled[slot];
    u->described =
        scheduled->schedule_blocks && (scheduled->due > air->frame || !(air->unsent & SLOT(slot)));
    frame_t first = air->frame;
    for (unsigned i = 0; u->described && i < scheduled->schedule_blocks; i++)
        first = next_occasion(p, first + 1);
    if (first < scheduled->due) /* occasions come closer together where the SFN wraps */
        return;
    carousel_begin(scheduler, &u->ctch, slot, first);
    if (u->described) {
        u->ctch.at = (int16_t)-scheduled->schedule_blocks;
        u->described_as_old = u->described_order == scheduled->order;
        u->described_order = scheduled->order;
    }
}

void ctch_step(struct scheduler *scheduler, uint32_t bits_used)
{
    struct air_state *air = scheduler->air;
    struct umts_air *u = &air->umts;
    const struct profile *p = &scheduler->radio->profile;
    if (ctch_idle_until(scheduler) != air->frame)
        return;
    if (air->frame < MAX(u->ctch_from, air->silent_until) ||
        bits_used + FACH_BLOCK_BITS > p->sccpch_bits)
        return;
    if (u->ctch.slot == NO_SLOT)
        begin_broadcast(scheduler);
    if (u->ctch.slot == NO_SLOT)
        return;

    const struct carousel broadcast = u->ctch;
    const struct scheduled_warning *scheduled = &scheduler->scheduled[broadcast.slot];
    const struct payload *payload = scheduled_payload(scheduled);
    bool schedule = u->ctch.at < 0;
    uint8_t block[FACH_BLOCK_OCTETS] = {TCTF_CTCH};
    rlc_pdu(block + 1, FACH_PDU_OCTETS,
            schedule ? payload->schedule[u->described_as_old] : payload->cbs,
            (unsigned)(u->ctch.at + (schedule ? scheduled->schedule_blocks : 0)), &u->ctch_sn);
    scheduler_send(scheduler, (struct placement){IUB__CHANNEL__CTCH, p->sccpch.ctch, 0, p->ctch_n},
                   (struct octets){block, sizeof block});
    for (size_t i = 0; broadcast.at == -1 && i < scheduler->counting_count; i++)
        cell_count_schedule(scheduler->counting[i], air->frame);
    bool some_unserved = scheduled->served == NEVER;
    if (carousel_advance(scheduler, &u->ctch) && some_unserved)
        conflict_avoid(scheduler, broadcast.slot, broadcast.started);
}

void ctch_withdraw(struct scheduler *scheduler, int slot)
{
    struct umts_air *u = &scheduler->air->umts;
    if (u->ctch.slot != slot)
        return;
    if (u->described && u->ctch.at >= 0)
        keep_silent(scheduler, scheduler->air->frame,
                    scheduler->scheduled[slot].blocks - u->ctch.at);
    carousel_clear(&u->ctch);
}
