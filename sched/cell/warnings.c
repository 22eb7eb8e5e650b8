#include "sched/cell/warnings.h"

#include "sched/cell/admission.h"
#include "sched/cell/paging.h"
#include "sched/cell/scheduler.h"
#include "sched/network.h"

#define ENDED_KEPT_FRAMES ((frame_t)8 * SECOND_FRAMES) /* longer than a report can take */

int cell_place(struct cell *cell, const struct scheduled_warning *scheduled)
{
    if (cell->occupied == ALL_SLOTS)
        return NO_SLOT;
    int slot = first_slot(~cell->occupied);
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
    bool pages = cell->ops->pages_for_text || air->primary & SLOT(slot);
    scheduled->cycle_start = scheduled->first_page = scheduled->last_page = NEVER;
    scheduled->text_from = NEVER;
    scheduled_mark_unserved(scheduled);
    scheduled->cycles_left = 0;
    scheduled->cycles_done = pages ? 0 : 1; /* a text that is not paged need not wait */
    scheduled->due = pages ? NEVER : air->frame;
    air->unsent |= air->text & SLOT(slot);
    if (pages)
        paging_request(&scheduler, slot, cell->profile->paging_cycles);
    cell->ops->started(&scheduler, slot);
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
    bool has_broadcasts_left = !scheduled.broadcasts || scheduled.sent < scheduled.broadcasts;
    if (record->has_text && has_broadcasts_left)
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
    if (frame != NEVER) /* if pwsd stalls, a silent node is waited for longer */
        frame = MIN(frame, cell->node->reported + ENDED_KEPT_FRAMES);
    size_t gone = 0;
    for (; gone < cell->ended_count; gone++) {
        bool too_many = cell->ended_count - gone > CELL_WARNINGS_MAX;
        if (cell->ended[gone].expires > frame && !too_many)
            break;
        release(&cell->ended[gone].scheduled);
    }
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
    cell->ops->stop_text(&scheduler, slot);
    scheduler_wake_carousel(&scheduler, slot);
    cell->air.text &= ~SLOT(slot);
    cell->air.unsent &= ~SLOT(slot);
    cell->replan = true;
}

void cell_stop(struct cell *cell, slots_t slots, enum record_state why)
{
    struct scheduler scheduler = cell_scheduler(cell);
    FOR_EACH_SLOT (slot, slots & cell->occupied) {
        withdraw_text(cell, slot);
        cell->ops->stop_paging(&scheduler, slot);
    }
    cell->air.paging &= ~slots;
    cell->air.live &= ~slots;
    cell_sweep(cell, why);
}

void cell_stop_text(struct cell *cell, slots_t slots)
{
    FOR_EACH_SLOT (slot, slots & cell->air.primary) {
        withdraw_text(cell, slot);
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
    network->cell_states_changed |= cell->data_kept;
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
        if (result == RESULT_DONE && !cell_has_room(cell, scheduled, unchecked))
            result = RESULT_NO_CAPACITY;
        unchecked &= ~SLOT(slot);
        if (result == RESULT_DONE)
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
