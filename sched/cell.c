/* The warnings in a cell: starting, stopping and counting them. */
#include "sched/cell.h"

#include "proto/umts/rlc.h"
#include "sched/network.h"

#define ENDED_KEPT_FRAMES ((frame_t)8 * SECOND_FRAMES) /* longer than a report can take */

struct cell *cell_new(const struct cell_config *config)
{
    struct cell *cell = NEW(struct cell);
    cell->config = *config;
    cell->references = 1;
    cell->first_unplanned = cell->text_awaits_frame = NEVER;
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
    free(cell->scheduled);
    free(cell->ues);
    free(cell->ended);
    free(cell);
}

const struct rat_ops *pass_ops(const struct scheduler *scheduler)
{
    return scheduler->cell->config.rat == RAT_UMTS ? &umts_ops : &lte_ops;
}

struct scheduler cell_scheduler(struct cell *cell)
{
    return (struct scheduler){.cell = cell,
                              .radio = cell->radio,
                              .air = &cell->air,
                              .scheduled = cell->scheduled,
                              .ues = cell->ues};
}

slots_t cell_find(const struct cell *cell, uint16_t id, uint16_t serial, bool any_update)
{
    slots_t found = 0;
    FOR_EACH_SLOT (slot, cell->occupied) {
        const struct message *m = scheduled_message(&cell->scheduled[slot]);
        if (m->id == id && ((m->serial ^ serial) & ~(any_update ? SERIAL_UPDATE_MASK : 0)) == 0)
            found |= SLOT(slot);
    }
    return found;
}

slots_t cell_find_warning(const struct cell *cell, const struct warning *warning)
{
    slots_t found = 0;
    FOR_EACH_SLOT (slot, cell->occupied)
        if (cell->scheduled[slot].warning == warning)
            found |= SLOT(slot);
    return found;
}

struct occasions cell_text_occasions(const struct cell *cell,
                                     const struct scheduled_warning *scheduled)
{
    const struct profile *p = &cell->radio->profile;
    return cell->config.rat == RAT_UMTS ? ctch_occasions(p)
                                        : si_occasions(p, scheduled_sib(scheduled));
}

slots_t cell_text_channel(const struct cell *cell, const struct scheduled_warning *scheduled)
{
    slots_t slots = cell->air.text;
    FOR_EACH_SLOT (slot, cell->config.rat == RAT_LTE ? slots : 0)
        if (cell->scheduled[slot].is_etws != scheduled->is_etws)
            slots &= ~SLOT(slot);
    return slots;
}

double cell_load(const struct cell *cell)
{
    double load = 0;
    for (slots_t left = cell->air.text; left;) {
        const struct scheduled_warning *scheduled = &cell->scheduled[__builtin_ctz(left)];
        slots_t slots = cell_text_channel(cell, scheduled);
        double channel =
            carousel_load(cell->scheduled, slots, cell_text_occasions(cell, scheduled));
        load = MAX(load, channel);
        left &= ~slots;
    }
    return load;
}

enum cell_result cell_measure(const struct cell *cell, struct payload *payload,
                              const struct cell_record *record, struct scheduled_warning *scheduled)
{
    const struct timing *timing = &record->timing;
    const struct profile *p = &cell->radio->profile;
    scheduled->period_frames = timing->period_s * SECOND_FRAMES;
    scheduled->broadcasts = timing->broadcasts;
    scheduled->category = timing->category;
    scheduled->is_etws = record->is_etws;
    scheduled->goes_first = timing->category == CATEGORY_HIGH || record->is_etws;
    scheduled->schedule_blocks = 0;
    if (cell->config.rat == RAT_LTE) {
        const struct si_cut *cut = payload_cut(payload, scheduled_sib(scheduled), p->si_max_octets);
        scheduled->blocks = cut ? (uint16_t)cut->count : 0;
        scheduled->category = CATEGORY_NORMAL; /* S1AP has no categories */
        return cut ? RESULT_DONE : RESULT_TOO_LONG;
    }
    if (p->ctch == CTCH_ABSENT)
        return RESULT_NO_CTCH;
    scheduled->blocks = (uint16_t)rlc_pdu_count(payload->cbs.size, FACH_PDU_OCTETS);
    /* A background message may be cut off, so no Schedule message promises it. */
    if (profile_has_schedule(p) && timing->category != CATEGORY_BACKGROUND)
        scheduled->schedule_blocks =
            (uint16_t)rlc_pdu_count(payload->schedule[0].size, FACH_PDU_OCTETS);
    return payload->cbs.size ? RESULT_DONE : RESULT_TOO_LONG;
}

bool cell_has_room(const struct cell *cell, const struct scheduled_warning *scheduled,
                   slots_t leaving)
{
    return carousel_admits(cell->scheduled, cell_text_channel(cell, scheduled) & ~leaving,
                           scheduled, cell_text_occasions(cell, scheduled));
}

int cell_place(struct cell *cell, const struct scheduled_warning *scheduled)
{
    if (cell->occupied == ~0U)
        return NO_SLOT;
    int slot = __builtin_ctz(~cell->occupied);
    cell->scheduled =
        grow(cell->scheduled, &cell->scheduled_capacity, (size_t)slot + 1, sizeof *scheduled);
    cell->scheduled[slot] = *scheduled;
    cell->occupied |= SLOT(slot);
    cell->air.live |= SLOT(slot);
    record_set_state(scheduled->warning, scheduled_record(scheduled), RECORD_ACTIVE);
    return slot;
}

void cell_begin(struct cell *cell, int slot)
{
    struct scheduler scheduler = cell_scheduler(cell);
    struct air_state *air = &cell->air;
    struct scheduled_warning *scheduled = &cell->scheduled[slot];
    bool pages = cell->config.rat == RAT_LTE || air->primary & SLOT(slot);
    scheduled->cycle_start = scheduled->first_page = scheduled->last_page = NEVER;
    scheduled->text_from = scheduled->served = NEVER;
    scheduled->unserved.tries = 0;
    scheduled->cycles_left = 0;
    scheduled->cycles_done = !pages;
    scheduled->due = pages ? NEVER : air->frame;
    air->unsent |= air->text & SLOT(slot);
    if (pages)
        paging_request(&scheduler, slot, cell->radio->profile.paging_cycles);
    pass_ops(&scheduler)->started(&scheduler, slot);
    cell->replan = true;
}

void cell_start(struct cell *cell, struct warning *warning, uint32_t index,
                struct scheduled_warning scheduled)
{
    const struct cell_record *record = &warning->records[index];
    scheduled.warning = warning;
    scheduled.record = index;
    scheduled.order = ++cell->last_order;
    scheduled.sent = record->sent;
    scheduled.is_etws = record->is_etws;
    warning->scheduled_count++;
    int slot = cell_place(cell, &scheduled); /* admission has made sure of a free slot */
    if (record->has_primary)
        cell->air.primary |= SLOT(slot);
    if (record->has_text && (!scheduled.broadcasts || scheduled.sent < scheduled.broadcasts))
        cell->air.text |= SLOT(slot);
    if (cell->on_air)
        cell_begin(cell, slot);
}

static void release(struct scheduled_warning *scheduled)
{
    scheduled->warning->scheduled_count--;
    scheduled->warning->network->changed = true;
}

void cell_expire_ended(struct cell *cell, frame_t frame)
{
    size_t gone = 0;
    if (frame != NEVER) /* if we stall, a silent node is waited for longer */
        frame = MIN(frame, cell->node->reported + ENDED_KEPT_FRAMES);
    while (gone < cell->ended_count &&
           (cell->ended[gone].expires <= frame || cell->ended_count - gone > CELL_WARNINGS_MAX))
        release(&cell->ended[gone++].scheduled);
    cell->ended_count -= gone;
    if (gone)
        memmove(cell->ended, cell->ended + gone, cell->ended_count * sizeof *cell->ended);
}

void cell_sweep(struct cell *cell, enum record_state why)
{
    struct air_state *air = &cell->air;
    FOR_EACH_SLOT (slot, cell->occupied & ~air->live) {
        struct scheduled_warning *scheduled = &cell->scheduled[slot];
        record_set_state(scheduled->warning, scheduled_record(scheduled), why);
        cell->ended =
            grow(cell->ended, &cell->ended_capacity, cell->ended_count + 1, sizeof *cell->ended);
        cell->ended[cell->ended_count++] =
            (struct ended_warning){*scheduled, air->frame + ENDED_KEPT_FRAMES, false};
    }
    cell->occupied = air->live;
    air->primary &= air->live;
    cell_expire_ended(cell, cell->running ? air->frame : NEVER);
}

static void withdraw_text(struct cell *cell, int slot)
{
    struct scheduler scheduler = cell_scheduler(cell);
    pass_ops(&scheduler)->stop_text(&scheduler, slot);
    pass_ops(&scheduler)->carousel(&cell->air, slot)->idle_until = 0;
    cell->air.text &= ~SLOT(slot);
    cell->air.unsent &= ~SLOT(slot);
    cell->replan = true;
}

void cell_stop(struct cell *cell, slots_t slots, enum record_state why)
{
    struct scheduler scheduler = cell_scheduler(cell);
    FOR_EACH_SLOT (slot, slots & cell->occupied) {
        withdraw_text(cell, (int)slot);
        pass_ops(&scheduler)->stop_paging(&scheduler, (int)slot);
    }
    cell->air.paging &= ~slots;
    cell->air.live &= ~slots;
    cell_sweep(cell, why);
}

void cell_stop_text(struct cell *cell, slots_t slots)
{
    FOR_EACH_SLOT (slot, slots & cell->air.primary) {
        withdraw_text(cell, (int)slot);
        scheduled_record(&cell->scheduled[slot])->has_text = false;
        scheduled_record(&cell->scheduled[slot])->lost_text = true;
        warning_touch(cell->scheduled[slot].warning);
    }
    cell_stop(cell, slots & ~cell->air.primary, RECORD_REPLACED);
}

void cell_release(struct cell *cell, const struct warning *warning)
{
    size_t kept = 0;
    cell_stop(cell, cell_find_warning(cell, warning), RECORD_COMPLETED);
    for (size_t i = 0; i < cell->ended_count; i++) {
        if (cell->ended[i].scheduled.warning == warning)
            release(&cell->ended[i].scheduled);
        else
            cell->ended[kept++] = cell->ended[i];
    }
    cell->ended_count = kept;
}

static void lose_data(struct cell *cell, struct network *network)
{
    network->owed_changed |= cell->data_kept;
    cell->data_kept = false;
}

void cell_forget(struct cell *cell)
{
    FOR_EACH_SLOT (slot, cell->occupied) {
        const struct scheduled_warning *scheduled = &cell->scheduled[slot];
        if (scheduled_record(scheduled)->interface == INTERFACE_REST)
            continue;
        record_await_reload(scheduled->warning, scheduled_record(scheduled), true);
        cell_stop(cell, SLOT(slot), RECORD_FORGOTTEN);
    }
    for (size_t i = 0; i < cell->ended_count; i++)
        cell->ended[i].killed_since |=
            scheduled_record(&cell->ended[i].scheduled)->interface != INTERFACE_REST;
    lose_data(cell, cell->node->network);
}

void cell_readmit(struct cell *cell)
{
    slots_t unchecked = cell->air.text;
    FOR_EACH_SLOT (slot, unchecked) {
        struct scheduled_warning *scheduled = &cell->scheduled[slot];
        struct cell_record *record = scheduled_record(scheduled);
        enum cell_result result =
            cell_measure(cell, scheduled_payload(scheduled), record, scheduled);
        if (!result && !cell_has_room(cell, scheduled, unchecked))
            result = RESULT_NO_CAPACITY;
        unchecked &= ~SLOT(slot);
        if (!result)
            continue;
        record->result = (uint8_t)result;
        lose_data(cell, scheduled->warning->network);
        if (primary_goes_alone(cell, record))
            cell_stop_text(cell, SLOT(slot));
        else
            cell_stop(cell, SLOT(slot), RECORD_REFUSED);
    }
}

void cell_clear(struct cell *cell, enum record_state why)
{
    cell_stop(cell, cell->occupied, why);
    cell_expire_ended(cell, NEVER);
}

void cell_count_page(struct cell *cell, int slot, frame_t frame)
{
    const struct scheduled_warning *scheduled = &cell->scheduled[slot];
    struct cell_record *record = scheduled_record(scheduled);
    if (record->first_page_us)
        return;
    /* A UMTS page follows its indicator by one frame. */
    record->first_page_us = node_time_us(cell->node, frame + (cell->config.rat == RAT_UMTS));
    if (!message_is_test(scheduled_message(scheduled))) {
        cell->woken_us = record->first_page_us;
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
    const struct scheduled_warning *scheduled = &cell->scheduled[slot];
    struct cell_record *record = scheduled_record(scheduled);
    if (record->latest_broadcast_count == LATEST_BROADCASTS_MAX) {
        struct broadcast_frames *latest_broadcasts = record->latest_broadcasts;
        bool confirmed = (int32_t)(latest_broadcasts->last - (uint32_t)cell->node->confirmed) < 0;
        record->merged_broadcasts =
            confirmed ? 0 : (uint8_t)MIN(record->merged_broadcasts + 1, UINT8_MAX);
        latest_broadcasts[1].first = latest_broadcasts[confirmed].first;
        memmove(latest_broadcasts, latest_broadcasts + 1,
                --record->latest_broadcast_count * sizeof *latest_broadcasts);
    }
    record->latest_broadcasts[record->latest_broadcast_count++] =
        (struct broadcast_frames){(uint32_t)first, (uint32_t)last};
    record->sent = sent;
    if (!record->first_text_us)
        record->first_text_us = node_time_us(cell->node, last + 1);
    scheduled->warning->network->broadcasts++;
    warning_touch(scheduled->warning);
}
