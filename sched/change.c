#include "sched/change.h"

#include "sched/reach.h"
#include "sched/related.h"

static slots_t with_text(const struct cell *cell, slots_t slots)
{
    FOR_EACH_SLOT (slot, slots)
        if (!scheduled_record(&cell->scheduled[slot])->has_text)
            slots &= ~SLOT(slot);
    return slots;
}

/* TS 25.419 8.2.2 and 8.2.3 */
static enum cell_result umts_change(const struct request *r, struct request_item *item,
                                    struct change *change)
{
    const struct cell *cell = item->cell;
    if (r->has_old_serial) {
        change->replaced = cell_find(cell, r->message.id, r->old_serial, true);
        const struct warning *kept =
            change->replaced ? NULL : related_kept_primary(r, cell, r->old_serial);
        change->finds_old = change->replaced || kept;
        if (!change->finds_old)
            return RESULT_NOT_FOUND;
        item_count(item, change->replaced, r->old_serial);
        item->count_unknown &= !kept || kept->payload->message.serial != r->old_serial;
    }
    change->record.paged = change->record.paged || related_primary(r, cell);
    /* The one exception: text may follow a primary notification that is still being paged. */
    slots_t same_key = cell_find(cell, r->message.id, r->message.serial, true) & ~change->replaced;
    bool in_use = same_key && (change->record.has_primary || with_text(cell, same_key));
    return in_use ? RESULT_KEY_IN_USE : RESULT_DONE;
}

/* S1AP does not say which SIB a text is for. An operator's identifier may be ETWS or not, and the
 * concurrent indicator is never set for ETWS (TS 23.041 9.3.32). */
static bool goes_in_sib11(const struct message *m, const struct cell *cell)
{
    FOR_EACH_SLOT (slot, cell->air.primary)
        if (scheduled_message(&cell->scheduled[slot])->id == m->id)
            return true;
    return message_is_etws(m) || (message_id_is_operators(m->id) && !m->concurrent);
}

/* Leaves out the halves that these slots, of the same identifier and serial, have on the air. */
static void leave_out_duplicates(const struct message *m, const struct cell *cell, slots_t same,
                                 struct cell_record *record)
{
    bool other_primary = false;
    record->has_primary = m->has_primary && !(same & cell->air.primary);
    record->has_text = m->has_text && !with_text(cell, same);
    record->lost_text = false;
    FOR_EACH_SLOT (slot, m->has_primary ? same & cell->air.primary : 0)
        other_primary |= !message_same_primary(m, scheduled_message(&cell->scheduled[slot]));
    FOR_EACH_SLOT (slot, m->has_text ? with_text(cell, same) : 0)
        record->lost_text |= !message_same_text(m, scheduled_message(&cell->scheduled[slot]));
    record->result = other_primary || record->lost_text ? RESULT_DUPLICATE : RESULT_DONE;
}

/* Whether the text came for one of these primaries, and not for the new one. */
static bool belongs_to(const struct cell *cell, const struct message *text, slots_t primaries,
                       const struct message *new)
{
    FOR_EACH_SLOT (slot, primaries) {
        const struct message *old = scheduled_message(&cell->scheduled[slot]);
        if (message_same_reference(text, old) || (text->id == old->id && text->id != new->id))
            return true;
    }
    return false;
}

/* Of the ETWS slots, those that a new primary replaces. There is one SIB10. */
static slots_t replaced_by_primary(const struct cell *cell, const struct message *m, slots_t etws)
{
    slots_t primaries = etws & cell->air.primary, replaced = primaries;
    FOR_EACH_SLOT (slot, etws & ~primaries) {
        const struct message *text = scheduled_message(&cell->scheduled[slot]);
        bool just_ahead_of_it = text->id == m->id && cell->air.unsent & SLOT(slot);
        if (belongs_to(cell, text, primaries, m) || (!m->concurrent && !just_ahead_of_it))
            replaced |= SLOT(slot);
    }
    return replaced;
}

/* TS 36.413 8.12.1.2. docs/behaviour.md has what "replace" means between ETWS and other warnings.
 */
static enum cell_result lte_change(const struct request *r, const struct cell *cell,
                                   struct change *change)
{
    const struct message *m = &r->message;
    struct cell_record *record = &change->record;
    slots_t same = cell_find(cell, m->id, m->serial, false) & ~change->replaced;
    record->is_etws = goes_in_sib11(m, cell);
    leave_out_duplicates(m, cell, same, record);
    if (!record->has_primary && !record->has_text)
        return RESULT_DUPLICATE;
    /* A warning has one entry in a cell, so one that gains a half starts again with both. */
    slots_t own = cell_find_warning(cell, r->warning), etws = 0, others = cell->occupied & ~same;
    leave_out_duplicates(m, cell, same & ~own, record);
    change->replaced |= own;

    FOR_EACH_SLOT (slot, others)
        if (cell->scheduled[slot].is_etws)
            etws |= SLOT(slot);
    if (!record->is_etws && !m->concurrent)
        change->replaced |= others & ~etws;
    if (record->has_primary)
        change->replaced |= replaced_by_primary(cell, m, etws);
    if (record->is_etws && record->has_text) /* there is one SIB11 */
        change->losing_text = with_text(cell, etws) & ~change->replaced;
    return RESULT_DONE;
}

static enum cell_result admit_text(const struct request *r, const struct cell *cell,
                                   struct change *change)
{
    struct cell_record *record = &change->record;
    enum cell_result result = cell_measure(cell, r->warning->payload, record, &change->scheduled);
    if (!result && !cell_has_room(cell, &change->scheduled, change->replaced | change->losing_text))
        result = RESULT_NO_CAPACITY;
    bool gains_nothing = cell_find_warning(cell, r->warning) & cell->air.primary;
    if (!result || !primary_goes_alone(cell, record) || gains_nothing)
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
    bool one_more = !r->warning->active && !change->replaced;
    return (cell->occupied & ~change->replaced) == ~0U ||
           (one_more && r->network->active_warnings >= WARNINGS_ACTIVE_MAX);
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
                                         .paged = m->has_primary || cell->config.rat == RAT_LTE},
                              .replaced = r->previous ? cell_find_warning(cell, r->previous) : 0};
    if (item->stop_only)
        return RESULT_DONE;
    if (item->unreached)
        return RESULT_ENB_NOT_SET_UP;
    if (!cell->on_air)
        return RESULT_CELL_DOWN;
    enum cell_result result =
        cell->config.rat == RAT_UMTS ? umts_change(r, item, change) : lte_change(r, cell, change);
    if (!m->has_primary && !m->has_text)
        return RESULT_NOTHING_TO_SEND;
    if (!result && is_one_too_many(r, cell, change))
        return RESULT_TOO_MANY;
    return !result && change->record.has_text ? admit_text(r, cell, change) : result;
}

slots_t change_neighbours(const struct cell *cell, const struct change *change)
{
    return cell_text_channel(cell, &change->scheduled) & ~change->replaced & ~change->losing_text;
}

frame_t change_text_frames(const struct request *r, const struct cell *cell,
                           const struct change *change)
{
    const struct profile *p = &cell->radio->profile;
    enum rat rat = cell->config.rat;
    /* An urgent text waits for the one in flight; any other may wait for them all. */
    frame_t blocks = 0;
    FOR_EACH_SLOT (slot, change_neighbours(cell, change)) {
        frame_t own = cell->scheduled[slot].blocks + cell->scheduled[slot].schedule_blocks;
        blocks = change->scheduled.goes_first ? MAX(blocks, own) : blocks + own;
    }
    frame_t frames = (blocks + change->scheduled.blocks) *
                     cell_text_occasions(cell, &change->scheduled).block_frames;
    bool switching = rat == RAT_UMTS && !cell->air.umts.tags.ctch_on;
    unsigned primaries =
        change->record.has_primary ? (unsigned)__builtin_popcount(cell->air.primary) + 1 : 0;
    /* In LTE, SIB1 has to change before the first page. */
    if (primaries || rat == RAT_LTE || switching)
        frames += cell->radio->cycle_frames[rat] + (rat == RAT_LTE ? 9 : 1) +
                  reach_waking_frames(p, rat, &r->message, primaries);
    return frames + (switching ? p->si_wait_ms / 10 : 0);
}
