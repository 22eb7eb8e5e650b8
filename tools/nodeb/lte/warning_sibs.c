#include "tools/nodeb/lte/warning_sibs.h"

#include "tools/nodeb/phones/last_decoded.h"
#include "tools/nodeb/phones/upper_layers.h"

_Static_assert(SI_SEGMENTS_MAX <= ASSEMBLY_SEGMENTS_MAX, "an assembly holds any text");
_Static_assert(SI_MAX_OCTETS <= BLOCK_MAX_OCTETS, "an assembly holds any segment");

/* A phone has a block when its subframe ends. */
static int64_t subframe_end_us(const struct block *block)
{
    return block_time_us(block) + MS_US;
}

/* 5.2.3: a phone looks for a SIB only in that SIB's SI windows. */
static bool receives(const struct phone_group *group, uint32_t phone, enum sib sib,
                     const struct block *block)
{
    const struct lte_phones *lte = lte_phones_of(group);
    int64_t block_ms = block->frame * 10 + block->subframe;
    int64_t window_start_ms = (int64_t)lte->windows_before[phone][sib] * lte->window_ms;
    /* Adding a period lets a window that began before frame 0 count too. */
    int64_t since_start_ms = block_ms + lte->period_ms[sib] - window_start_ms;
    bool is_in_window =
        since_start_ms >= 0 && since_start_ms % lte->period_ms[sib] < lte->window_ms;
    return is_in_window && !phone_loses(group, phone, block->channel, block_ms);
}

static void hear_sib10(struct phone_group *group, const struct primary *primary,
                       const struct block *block)
{
    uint64_t *reading = lte_phones_of(group)->reading[SIB10];
    FOR_EACH_PHONE (phone, reading, group->count) {
        if (receives(group, phone, SIB10, block)) {
            phone_set_put(reading, phone, false);
            phone_take_primary(group, phone, primary, subframe_end_us(block));
        }
    }
}

/* 5.2.2.18: a SIB11 of another warning discards the segments that were buffered. */
static void switch_to_sib11_of(struct phone_group *group, const struct lte_segment *segment)
{
    struct lte_phones *lte = lte_phones_of(group);
    if (lte->sib11_message_id == segment->message_id && lte->sib11_serial == segment->serial)
        return;
    for (struct message_memory *memory = group->memories; memory; memory = memory->next)
        if (memory->message_id == lte->sib11_message_id && memory->serial == lte->sib11_serial)
            memory_discard_segments(memory);
    lte->sib11_message_id = segment->message_id;
    lte->sib11_serial = segment->serial;
}

static void store_segment(const struct phone_group *group, struct message_memory *memory,
                          const struct lte_segment *segment)
{
    if (!memory->assembly)
        memory->assembly = assembly_new(group->count);
    struct text_segment stored = {
        .number = segment->number,
        .is_last = segment->last,
        .has_dcs = segment->has_dcs,
        .dcs = segment->dcs,
        .content = {segment->data, segment->size},
        .coordinates = {segment->coordinates, segment->coordinates_size},
    };
    assembly_store(memory->assembly, &stored);
}

/* 5.2.2.18, 5.2.2.19: a phone stops reading SIB11 once it has a message, but goes on with SIB12. */
static void hear_segment(struct phone_group *group, enum sib sib, const struct lte_segment *segment,
                         const struct block *block)
{
    uint64_t *reading = lte_phones_of(group)->reading[sib];
    if (sib == SIB11)
        switch_to_sib11_of(group, segment);
    if (!phones_want_text(group, segment->message_id, segment->serial))
        return;
    struct message_memory *memory =
        memory_find_or_add(group, segment->message_id, segment->serial, true);
    if (sib == SIB12 && memory->shown_count == group->count)
        return;
    /* The segment is stored, and the text is joined, for the first phone that needs it. */
    bool is_stored = false;
    struct received_text text = {0};
    FOR_EACH_PHONE (phone, reading, group->count) {
        if (!receives(group, phone, sib, block))
            continue;
        if (!phone_set_has(memory->shown, phone)) {
            if (!is_stored)
                store_segment(group, memory, segment);
            is_stored = true;
            if (!assembly_receive(memory->assembly, phone, segment->number))
                continue;
            if (!text.digest)
                text = assembly_join(memory->assembly);
            phone_take_text(group, phone, memory, &text, subframe_end_us(block));
        }
        if (sib == SIB11)
            phone_set_put(reading, phone, false);
    }
    if (memory->shown_count == group->count)
        memory_discard_segments(memory);
}

/* NULL if it is broken. The result lasts until the next call. */
static const struct lte_si *decode_si(struct octets message)
{
    /* Several are kept, by their sizes, so that the SIBs seldom displace each other. */
    static struct last_decoded last[7];
    /* These need no zeroing, as decoding sets every field that is used. */
    static struct lte_si decoded[COUNT(last)];
    size_t index = message.size % COUNT(last);
    if (needs_decoding(&last[index], message)) {
        struct per p = per_reader(message, PER_UNALIGNED);
        lte_si(&p, &decoded[index]);
        last[index].failed = p.failed;
    }
    return last[index].failed ? NULL : &decoded[index];
}

void lte_phones_hear_si(struct sim_cell *cell, const struct block *block)
{
    const struct lte_si *si = decode_si(block->data);
    for (struct phone_group *group = cell->groups; group && si; group = group->next) {
        if (phone_set_is_empty(lte_phones_of(group)->reading[si->sib], group->count))
            continue;
        if (si->sib == SIB10)
            hear_sib10(group, &si->primary, block);
        else
            hear_segment(group, si->sib, &si->segment, block);
    }
}
