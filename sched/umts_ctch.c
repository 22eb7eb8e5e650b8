/* Text on the CTCH. */
#include "sched/cell.h"

#include "proto/rlc.h"

struct grid ctch_grid(const struct profile *p)
{
    /* The series restarts at K when the SFN wraps, which can leave a gap longer than N. */
    uint32_t last = p->ctch_k + (SFN_FRAMES - 1 - p->ctch_k) / p->ctch_n * p->ctch_n;
    return (struct grid){p->ctch_n, SFN_FRAMES - last + p->ctch_k > p->ctch_n};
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
    FOR_EACH_SLOT (slot, cell->held)
        if (cell->entries[slot].schedule_blocks)
            blocks = MAX(blocks, cell->entries[slot].blocks);
    for (size_t i = 0; i < cell->recent_count; i++)
        if (cell->recents[i].entry.schedule_blocks)
            blocks = MAX(blocks, cell->recents[i].entry.blocks);
    return blocks;
}

/* A UE may sleep through block sets described as one message, so nothing else can use them. */
static frame_t keep_silent(struct pass *pass, frame_t from, frame_t blocks)
{
    while (blocks-- > 0)
        from = next_occasion(&pass->radio->profile, from) + 1;
    pass->air->silent_until = MAX(pass->air->silent_until, from);
    return from;
}

frame_t ctch_unheard(struct pass *pass, frame_t first, frame_t last, bool text)
{
    struct umts_air *u = &pass->air->umts;
    if (text) /* an outdated plan may have sent any text's Schedule message */
        last = keep_silent(pass, last + 1, longest_described_blocks(pass->cell)) - 1;
    else if (first < pass->cell->switching_until)
        u->tags.must_announce = true;
    return u->tags.must_announce ? NEVER : text ? last : -1;
}

frame_t ctch_next(const struct pass *pass)
{
    const struct air *air = pass->air;
    const struct umts_air *u = &air->umts;
    frame_t from = air->text ? u->ctch.idle_until : NEVER;
    if (u->ctch.slot != NO_SLOT || air->unsent)
        from = air->frame;
    return from >= NEVER / 2 ? NEVER : next_occasion(&pass->radio->profile, MAX(from, air->frame));
}

frame_t ctch_idle_until(const struct pass *pass)
{
    const struct air *air = pass->air;
    frame_t from = air->umts.ctch.slot == NO_SLOT ? air->umts.ctch.idle_until : air->frame;
    return !air->text || from >= NEVER / 2
               ? NEVER
               : next_occasion(&pass->radio->profile, MAX(from, air->frame));
}

static void begin_broadcast(struct pass *pass)
{
    struct air *air = pass->air;
    struct umts_air *u = &air->umts;
    const struct profile *p = &pass->radio->profile;
    int slot = carousel_pick(pass, &u->ctch, air->text, ctch_grid(p));
    if (slot == NO_SLOT)
        return;
    const struct entry *entry = &pass->entries[slot];
    u->described =
        entry->schedule_blocks && (entry->due > air->frame || !(air->unsent & SLOT(slot)));
    frame_t first = air->frame;
    for (unsigned i = 0; u->described && i < entry->schedule_blocks; i++)
        first = next_occasion(p, first + 1);
    if (first < entry->due) /* occasions come closer together where the SFN wraps */
        return;
    carousel_begin(pass, &u->ctch, slot, first);
    if (u->described) {
        u->ctch.at = (int16_t)-entry->schedule_blocks;
        u->described_as_old = u->described_order == entry->order;
        u->described_order = entry->order;
    }
}

void ctch_step(struct pass *pass, uint32_t bits_used)
{
    struct air *air = pass->air;
    struct umts_air *u = &air->umts;
    const struct profile *p = &pass->radio->profile;
    if (ctch_idle_until(pass) != air->frame)
        return;
    if (air->frame < MAX(u->ctch_from, air->silent_until) ||
        bits_used + FACH_BLOCK_BITS > p->sccpch_bits)
        return;
    if (u->ctch.slot == NO_SLOT)
        begin_broadcast(pass);
    if (u->ctch.slot == NO_SLOT)
        return;

    const struct carousel broadcast = u->ctch;
    const struct entry *entry = &pass->entries[broadcast.slot];
    const struct payload *payload = entry_payload(entry);
    bool schedule = u->ctch.at < 0;
    uint8_t block[FACH_BLOCK_OCTETS] = {TCTF_CTCH};
    rlc_pdu(block + 1, FACH_PDU_OCTETS,
            schedule ? payload->schedule[u->described_as_old] : payload->cbs,
            (unsigned)(u->ctch.at + (schedule ? entry->schedule_blocks : 0)), &u->ctch_sn);
    pass_send(pass, (struct lane){IUB__CHANNEL__CTCH, p->sccpch.ctch, 0, p->ctch_n},
              (struct octets){block, sizeof block});
    for (size_t i = 0; broadcast.at == -1 && i < pass->counting_count; i++)
        cell_count_schedule(pass->counting[i], air->frame);
    bool some_unserved = entry->served == NEVER;
    if (carousel_advance(pass, &u->ctch) && some_unserved)
        conflict_avoid(pass, broadcast.slot, broadcast.started);
}

void ctch_withdraw(struct pass *pass, int slot)
{
    struct umts_air *u = &pass->air->umts;
    if (u->ctch.slot != slot)
        return;
    if (u->described && u->ctch.at >= 0)
        keep_silent(pass, pass->air->frame, pass->entries[slot].blocks - u->ctch.at);
    carousel_clear(&u->ctch);
}
