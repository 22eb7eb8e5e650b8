#include "sched/request/change.h"

#include "sched/cell/admission.h"

/* Where the text does not fit and the radio allows it, the change keeps its primary alone. */
static enum cell_result admit_text(const struct request *r, const struct cell *cell,
                                   struct change *change)
{
    struct cell_record *record = &change->record;
    slots_t leaving = change->replaced | change->losing_text;
    enum cell_result result = cell_measure(cell, r->warning->payload, record, &change->scheduled);
    if (result == RESULT_DONE && !cell_has_room(cell, &change->scheduled, leaving))
        result = RESULT_NO_CAPACITY;
    bool has_primary_already = cell_find_warning(cell, r->warning) & cell->air.primary;
    if (result == RESULT_DONE || !primary_goes_alone(cell, record) || has_primary_already)
        return result;
    record->result = (uint8_t)result;
    record->has_text = false;
    record->lost_text = true;
    change->losing_text = 0;
    return RESULT_DONE;
}

static bool is_one_too_many(const struct request *r, const struct cell *cell,
                            const struct change *change)
{
    bool cell_is_full = (cell->occupied & ~change->replaced) == ALL_SLOTS;
    bool adds_to_network = !r->warning->active && !change->replaced;
    return cell_is_full || (adds_to_network && r->network->active_warnings >= WARNINGS_ACTIVE_MAX);
}

enum cell_result change_decide(const struct request *r, struct request_item *item,
                               struct change *change)
{
    const struct cell *cell = item->cell;
    const struct message *m = &r->message;
    *change = (struct change){.record = {.interface = (uint8_t)r->interface,
                                         .timing = message_timing(m),
                                         .has_primary = m->has_primary,
                                         .has_text = m->has_text,
                                         .is_etws = message_is_etws(m),
                                         .is_faulted = item->is_faulted,
                                         .paged = m->has_primary || cell->ops->pages_for_text},
                              .replaced = r->previous ? cell_find_warning(cell, r->previous) : 0};
    if (item->stop_only)
        return RESULT_DONE;
    if (item->unreached)
        return RESULT_ENB_NOT_SET_UP;
    if (item->is_withheld)
        return RESULT_INJECTED_FAULT;
    if (!cell->on_air)
        return RESULT_CELL_DOWN;
    enum cell_result result = cell->ops->decide_change(r, item, change);
    if (!m->has_primary && !m->has_text)
        return RESULT_NOTHING_TO_SEND;
    if (result != RESULT_DONE)
        return result;
    if (is_one_too_many(r, cell, change))
        return RESULT_TOO_MANY;
    return change->record.has_text ? admit_text(r, cell, change) : RESULT_DONE;
}

slots_t change_neighbours(const struct cell *cell, const struct change *change)
{
    slots_t leaving = change->replaced | change->losing_text;
    return cell->ops->texts_on_channel(cell, &change->scheduled) & ~leaving;
}

frame_t change_text_frames(const struct request *r, const struct cell *cell,
                           const struct change *change)
{
    const struct scheduled_warning *text = &change->scheduled;
    /* A text that goes first waits for the one in flight. Any other may wait for them all. */
    frame_t blocks_ahead = 0;
    FOR_EACH_SLOT (slot, change_neighbours(cell, change)) {
        frame_t blocks = blocks_needed(&cell->scheduled[slot]);
        blocks_ahead = text->goes_first ? MAX(blocks_ahead, blocks) : blocks_ahead + blocks;
    }
    unsigned primaries = change->record.has_primary ? count_slots(cell->air.primary) + 1 : 0;
    return cell->ops->text_delay_frames(cell, &r->message, primaries) +
           (blocks_ahead + text->blocks) * cell->ops->text_occasions(cell, text).period_frames;
}
