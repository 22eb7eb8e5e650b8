/* The warnings in a cell: starting, stopping and counting them. */
#include "sched/cell.h"

#include "proto/rlc.h"
#include "sched/network.h"

#define RECENT_FRAMES ((frame_t)8 * SECOND_FRAMES) /* longer than a report can take */

struct cell *cell_new(const struct cell_config *config)
{
    struct cell *cell = NEW(struct cell);
    cell->config = *config;
    cell->references = 1;
    cell->planned = cell->text_needs_sure = NEVER;
    return cell;
}

struct cell *cell_ref(struct cell *cell)
{
    cell->references++;
    return cell;
}

void cell_unref(struct cell *cell)
{
    if (--cell->references > 0)
        return;
    free(cell->entries);
    free(cell->ues);
    free(cell->recents);
    free(cell);
}

const struct rat_ops *pass_ops(const struct pass *pass)
{
    return pass->cell->config.rat == RAT_UMTS ? &umts_ops : &lte_ops;
}

struct pass cell_pass(struct cell *cell)
{
    return (struct pass){.cell = cell,
                         .radio = cell->radio,
                         .air = &cell->air,
                         .entries = cell->entries,
                         .ues = cell->ues};
}

slots_t cell_find(const struct cell *cell, uint16_t id, uint16_t serial, bool any_update)
{
    slots_t found = 0;
    FOR_EACH_SLOT (slot, cell->held) {
        const struct message *m = entry_message(&cell->entries[slot]);
        if (m->id == id && ((m->serial ^ serial) & ~(any_update ? SERIAL_UPDATE_MASK : 0)) == 0)
            found |= SLOT(slot);
    }
    return found;
}

slots_t cell_find_warning(const struct cell *cell, const struct warning *warning)
{
    slots_t found = 0;
    FOR_EACH_SLOT (slot, cell->held)
        if (cell->entries[slot].warning == warning)
            found |= SLOT(slot);
    return found;
}

struct grid cell_grid(const struct cell *cell, const struct entry *entry)
{
    const struct profile *p = &cell->radio->profile;
    return cell->config.rat == RAT_UMTS ? ctch_grid(p) : si_grid(p, entry_sib(entry));
}

slots_t cell_text_channel(const struct cell *cell, const struct entry *entry)
{
    slots_t slots = cell->air.text;
    FOR_EACH_SLOT (slot, cell->config.rat == RAT_LTE ? slots : 0)
        if (cell->entries[slot].is_etws != entry->is_etws)
            slots &= ~SLOT(slot);
    return slots;
}

double cell_load(const struct cell *cell)
{
    double load = 0;
    for (slots_t left = cell->air.text; left;) {
        const struct entry *entry = &cell->entries[__builtin_ctz(left)];
        slots_t slots = cell_text_channel(cell, entry);
        double channel = carousel_load(cell->entries, slots, cell_grid(cell, entry));
        load = MAX(load, channel);
        left &= ~slots;
    }
    return load;
}

enum verdict cell_measure(const struct cell *cell, struct payload *payload,
                          const struct target *target, struct entry *entry)
{
    const struct timing *timing = &target->timing;
    const struct profile *p = &cell->radio->profile;
    entry->period_frames = timing->period_s * SECOND_FRAMES;
    entry->broadcasts = timing->broadcasts;
    entry->category = timing->category;
    entry->is_etws = target->is_etws;
    entry->urgent = timing->category == CATEGORY_HIGH || target->is_etws;
    entry->schedule_blocks = 0;
    if (cell->config.rat == RAT_LTE) {
        const struct si_cut *cut = payload_cut(payload, entry_sib(entry), p->si_max_octets);
        entry->blocks = cut ? (uint16_t)cut->count : 0;
        entry->category = CATEGORY_NORMAL; /* S1AP has no categories */
        return cut ? VERDICT_DONE : VERDICT_TOO_LONG;
    }
    if (p->ctch == CTCH_ABSENT)
        return VERDICT_NO_CTCH;
    entry->blocks = (uint16_t)rlc_pdu_count(payload->cbs.size, FACH_PDU_OCTETS);
    /* A background message may be cut off, so no Schedule message promises it. */
    if (profile_has_schedule(p) && timing->category != CATEGORY_BACKGROUND)
        entry->schedule_blocks =
            (uint16_t)rlc_pdu_count(payload->schedule[0].size, FACH_PDU_OCTETS);
    return payload->cbs.size ? VERDICT_DONE : VERDICT_TOO_LONG;
}

bool cell_has_room(const struct cell *cell, const struct entry *entry, slots_t leaving)
{
    return carousel_admits(cell->entries, cell_text_channel(cell, entry) & ~leaving, entry,
                           cell_grid(cell, entry));
}

int cell_place(struct cell *cell, const struct entry *entry)
{
    if (cell->held == ~0U)
        return NO_SLOT;
    int slot = __builtin_ctz(~cell->held);
    cell->entries = grow(cell->entries, &cell->entry_capacity, (size_t)slot + 1, sizeof *entry);
    cell->entries[slot] = *entry;
    cell->held |= SLOT(slot);
    cell->air.live |= SLOT(slot);
    target_set_state(entry->warning, entry_target(entry), TARGET_ACTIVE);
    return slot;
}

void cell_begin(struct cell *cell, int slot)
{
    struct pass pass = cell_pass(cell);
    struct air *air = &cell->air;
    struct entry *entry = &cell->entries[slot];
    bool pages = cell->config.rat == RAT_LTE || air->primary & SLOT(slot);
    entry->cycle_start = entry->first_page = entry->last_page = NEVER;
    entry->text_from = entry->served = NEVER;
    entry->unserved.tries = 0;
    entry->cycles_left = 0;
    entry->cycles_done = !pages;
    entry->due = pages ? NEVER : air->frame;
    air->unsent |= air->text & SLOT(slot);
    if (pages)
        paging_request(&pass, slot, cell->radio->profile.paging_cycles);
    pass_ops(&pass)->started(&pass, slot);
    cell->replan = true;
}

void cell_start(struct cell *cell, struct warning *warning, uint32_t index, struct entry entry)
{
    const struct target *target = &warning->targets[index];
    entry.warning = warning;
    entry.target = index;
    entry.order = ++cell->last_order;
    entry.sent = target->sent;
    entry.is_etws = target->is_etws;
    warning->holds++;
    int slot = cell_place(cell, &entry); /* admission has made sure of a free slot */
    if (target->has_primary)
        cell->air.primary |= SLOT(slot);
    if (target->has_text && (!entry.broadcasts || entry.sent < entry.broadcasts))
        cell->air.text |= SLOT(slot);
    if (cell->on_air)
        cell_begin(cell, slot);
}

static void release(struct entry *entry)
{
    entry->warning->holds--;
    entry->warning->network->changed = true;
}

void cell_expire_recents(struct cell *cell, frame_t frame)
{
    size_t gone = 0;
    if (frame != NEVER) /* if we stall, a silent node is waited for longer */
        frame = MIN(frame, cell->node->reported + RECENT_FRAMES);
    while (gone < cell->recent_count &&
           (cell->recents[gone].expires <= frame || cell->recent_count - gone > CELL_WARNINGS_MAX))
        release(&cell->recents[gone++].entry);
    cell->recent_count -= gone;
    if (gone)
        memmove(cell->recents, cell->recents + gone, cell->recent_count * sizeof *cell->recents);
}

void cell_sweep(struct cell *cell, enum target_state why)
{
    struct air *air = &cell->air;
    FOR_EACH_SLOT (slot, cell->held & ~air->live) {
        struct entry *entry = &cell->entries[slot];
        target_set_state(entry->warning, entry_target(entry), why);
        cell->recents = grow(cell->recents, &cell->recent_capacity, cell->recent_count + 1,
                             sizeof *cell->recents);
        cell->recents[cell->recent_count++] =
            (struct recent){*entry, air->frame + RECENT_FRAMES, false};
    }
    cell->held = air->live;
    air->primary &= air->live;
    cell_expire_recents(cell, cell->running ? air->frame : NEVER);
}

static void withdraw_text(struct cell *cell, int slot)
{
    struct pass pass = cell_pass(cell);
    pass_ops(&pass)->stop_text(&pass, slot);
    pass_ops(&pass)->carousel(&cell->air, slot)->idle_until = 0;
    cell->air.text &= ~SLOT(slot);
    cell->air.unsent &= ~SLOT(slot);
    cell->replan = true;
}

void cell_stop(struct cell *cell, slots_t slots, enum target_state why)
{
    struct pass pass = cell_pass(cell);
    FOR_EACH_SLOT (slot, slots & cell->held) {
        withdraw_text(cell, (int)slot);
        pass_ops(&pass)->stop_paging(&pass, (int)slot);
    }
    cell->air.paging &= ~slots;
    cell->air.live &= ~slots;
    cell_sweep(cell, why);
}

void cell_stop_text(struct cell *cell, slots_t slots)
{
    FOR_EACH_SLOT (slot, slots & cell->air.primary) {
        withdraw_text(cell, (int)slot);
        entry_target(&cell->entries[slot])->has_text = false;
        entry_target(&cell->entries[slot])->lost_text = true;
        warning_touch(cell->entries[slot].warning);
    }
    cell_stop(cell, slots & ~cell->air.primary, TARGET_REPLACED);
}

void cell_release(struct cell *cell, const struct warning *warning)
{
    size_t kept = 0;
    cell_stop(cell, cell_find_warning(cell, warning), TARGET_COMPLETED);
    for (size_t i = 0; i < cell->recent_count; i++) {
        if (cell->recents[i].entry.warning == warning)
            release(&cell->recents[i].entry);
        else
            cell->recents[kept++] = cell->recents[i];
    }
    cell->recent_count = kept;
}

static void lose_data(struct cell *cell, struct network *network)
{
    network->owed_changed |= cell->data_kept;
    cell->data_kept = false;
}

void cell_forget(struct cell *cell)
{
    FOR_EACH_SLOT (slot, cell->held) {
        const struct entry *entry = &cell->entries[slot];
        if (entry_target(entry)->interface == INTERFACE_REST)
            continue;
        target_await_reload(entry->warning, entry_target(entry), true);
        cell_stop(cell, SLOT(slot), TARGET_FORGOTTEN);
    }
    for (size_t i = 0; i < cell->recent_count; i++)
        cell->recents[i].final |=
            entry_target(&cell->recents[i].entry)->interface != INTERFACE_REST;
    lose_data(cell, cell->node->network);
}

void cell_readmit(struct cell *cell)
{
    slots_t unchecked = cell->air.text;
    FOR_EACH_SLOT (slot, unchecked) {
        struct entry *entry = &cell->entries[slot];
        struct target *target = entry_target(entry);
        enum verdict verdict = cell_measure(cell, entry_payload(entry), target, entry);
        if (!verdict && !cell_has_room(cell, entry, unchecked))
            verdict = VERDICT_NO_CAPACITY;
        unchecked &= ~SLOT(slot);
        if (!verdict)
            continue;
        target->verdict = (uint8_t)verdict;
        lose_data(cell, entry->warning->network);
        if (primary_goes_alone(cell, target))
            cell_stop_text(cell, SLOT(slot));
        else
            cell_stop(cell, SLOT(slot), TARGET_REFUSED);
    }
}

void cell_clear(struct cell *cell, enum target_state why)
{
    cell_stop(cell, cell->held, why);
    cell_expire_recents(cell, NEVER);
}

void cell_count_page(struct cell *cell, int slot, frame_t frame)
{
    const struct entry *entry = &cell->entries[slot];
    struct target *target = entry_target(entry);
    if (target->first_page_us)
        return;
    /* A UMTS page follows its indicator by one frame. */
    target->first_page_us = node_time_us(cell->node, frame + (cell->config.rat == RAT_UMTS));
    if (!message_is_test(entry_message(entry))) {
        cell->woken_us = target->first_page_us;
        cell->cbs_until_us = MAX(cell->cbs_until_us, cell->woken_us + CBS_LEVEL_1_US);
    }
}

void cell_count_schedule(struct cell *cell, frame_t frame)
{
    frame_t cycle = cell->radio->cycle_frames[RAT_UMTS];
    bool all_awake = node_time_us(cell->node, frame - cycle) > cell->woken_us;
    if (all_awake && node_time_us(cell->node, frame) < cell->cbs_until_us)
        cell->cbs_until_us = MAX(cell->cbs_until_us, cell->woken_us + CBS_LEVEL_2_US);
}

void cell_count_broadcast(struct cell *cell, int slot, uint32_t sent, frame_t first, frame_t last)
{
    const struct entry *entry = &cell->entries[slot];
    struct target *target = entry_target(entry);
    if (target->span_count == SPANS_KEPT) {
        struct span *spans = target->spans;
        bool confirmed = (int32_t)(spans->last - (uint32_t)cell->node->confirmed) < 0;
        target->merged_spans = confirmed ? 0 : (uint8_t)MIN(target->merged_spans + 1, UINT8_MAX);
        spans[1].first = spans[confirmed].first;
        memmove(spans, spans + 1, --target->span_count * sizeof *spans);
    }
    target->spans[target->span_count++] = (struct span){(uint32_t)first, (uint32_t)last};
    target->sent = sent;
    if (!target->first_text_us)
        target->first_text_us = node_time_us(cell->node, last + 1);
    entry->warning->network->broadcasts++;
    warning_touch(entry->warning);
}
