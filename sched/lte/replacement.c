#include "sched/lte/replacement.h"

/* S1AP does not say which SIB a text is for. An operator's identifier may be ETWS or not, and the
 * concurrent indicator is never set for ETWS (TS 23.041 9.3.32). */
static bool goes_in_sib11(const struct message *m, const struct cell *cell)
{
    FOR_EACH_SLOT (slot, cell->air.primary)
        if (cell_message(cell, slot)->id == m->id)
            return true;
    return message_is_etws(m) || (message_id_is_operator_specific(m->id) && !m->concurrent);
}

/* Leaves out the parts that these slots, of the same identifier and serial, have on the air. Where
 * theirs differ from the message's, the record says that those were refused as duplicates. */
static void leave_out_duplicates(const struct message *m, const struct cell *cell, slots_t same,
                                 struct cell_record *record)
{
    slots_t primaries = m->has_primary ? same & cell->air.primary : 0;
    slots_t texts = m->has_text ? cell_slots_with_text(cell, same) : 0;
    bool has_other_primary = false;
    record->has_primary = m->has_primary && !primaries;
    record->has_text = m->has_text && !texts;
    record->lost_text = false;
    FOR_EACH_SLOT (slot, primaries)
        has_other_primary |= !message_same_primary(m, cell_message(cell, slot));
    FOR_EACH_SLOT (slot, texts)
        record->lost_text |= !message_same_text(m, cell_message(cell, slot));
    record->result = has_other_primary || record->lost_text ? RESULT_DUPLICATE : RESULT_DONE;
}

/* Whether the text came for one of these primaries, and not for the new one. */
static bool belongs_to(const struct cell *cell, const struct message *text, slots_t primaries,
                       const struct message *new)
{
    FOR_EACH_SLOT (slot, primaries) {
        const struct message *old = cell_message(cell, slot);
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
        const struct message *text = cell_message(cell, slot);
        bool just_ahead_of_it = text->id == m->id && cell->air.unsent & SLOT(slot);
        if (belongs_to(cell, text, primaries, m) || (!m->concurrent && !just_ahead_of_it))
            replaced |= SLOT(slot);
    }
    return replaced;
}

enum cell_result lte_decide_change(const struct request *r, struct request_item *item,
                                   struct change *change)
{
    const struct cell *cell = item->cell;
    const struct message *m = &r->message;
    struct cell_record *record = &change->record;
    slots_t same = cell_find(cell, m->id, m->serial, false) & ~change->replaced;
    record->is_etws = goes_in_sib11(m, cell);
    leave_out_duplicates(m, cell, same, record);
    if (!record->has_primary && !record->has_text)
        return RESULT_DUPLICATE;
    /* A warning has one slot in a cell, so one that gains a part starts again with both. */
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
        change->losing_text = cell_slots_with_text(cell, etws) & ~change->replaced;
    return RESULT_DONE;
}

bool lte_displaces(const struct scheduled_warning *newer, const struct scheduled_warning *older)
{
    if (newer->is_etws != older->is_etws)
        return false;
    if (newer->is_etws || !scheduled_record(newer)->timing.concurrent)
        return true;
    return message_same_reference(scheduled_message(older), scheduled_message(newer));
}
