#include "sched/change.h"

#include "sched/reach.h"
#include "sched/related.h"

static slots_t with_text(const struct cell *cell, slots_t slots)
{
    FOR_EACH_SLOT (slot, slots)
        if (!entry_target(&cell->entries[slot])->has_text)
            slots &= ~SLOT(slot);
    return slots;
}

/* TS 25.419 8.2.2 and 8.2.3 */
static enum verdict umts_change(const struct request *r, struct request_item *item,
                                struct change *change)
{
    const struct cell *cell = item->cell;
    if (r->has_old_serial) {
        change->replaced = cell_find(cell, r->message.id, r->old_serial, true);
        const struct warning *kept =
            change->replaced ? NULL : related_kept_primary(r, cell, r->old_serial);
        change->finds_old = change->replaced || kept;
        if (!change->finds_old)
            return VERDICT_NOT_FOUND;
        item_count(item, change->replaced, r->old_serial);
        item->count_unknown &= !kept || kept->payload->message.serial != r->old_serial;
    }
    change->target.paged = change->target.paged || related_primary(r, cell);
    /* The one exception: text may follow a primary notification that is still being paged. */
    slots_t same_key = cell_find(cell, r->message.id, r->message.serial, true) & ~change->replaced;
    bool in_use = same_key && (change->target.has_primary || with_text(cell, same_key));
    return in_use ? VERDICT_KEY_IN_USE : VERDICT_DONE;
}

/* S1AP does not say which SIB a text is for. An operator's identifier may be ETWS or not, and the
 * concurrent indicator is never set for ETWS (TS 23.041 9.3.32). */
static bool goes_in_sib11(const struct message *m, const struct cell *cell)
{
    FOR_EACH_SLOT (slot, cell->air.primary)
        if (entry_message(&cell->entries[slot])->id == m->id)
            return true;
    return message_is_etws(m) || (message_id_is_operators(m->id) && !m->concurrent);
}

/* Leaves out the halves that these slots, of the same identifier and serial, have on the air. */
static void leave_out_duplicates(const struct message *m, const struct cell *cell, slots_t same,
                                 struct target *target)
{
    bool other_primary = false;
    target->has_primary = m->has_primary && !(same & cell->air.primary);
    target->has_text = m->has_text && !with_text(cell, same);
    target->lost_text = false;
    FOR_EACH_SLOT (slot, m->has_primary ? same & cell->air.primary : 0)
        other_primary |= !message_same_primary(m, entry_message(&cell->entries[slot]));
    FOR_EACH_SLOT (slot, m->has_text ? with_text(cell, same) : 0)
        target->lost_text |= !message_same_text(m, entry_message(&cell->entries[slot]));
    target->verdict = other_primary || target->lost_text ? VERDICT_DUPLICATE : VERDICT_DONE;
}

/* Whether the text came for one of these primaries, and not for the new one. */
static bool belongs_to(const struct cell *cell, const struct message *text, slots_t primaries,
                       const struct message *new)
{
    FOR_EACH_SLOT (slot, primaries) {
        const struct message *old = entry_message(&cell->entries[slot]);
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
        const struct message *text = entry_message(&cell->entries[slot]);
        bool just_ahead_of_it = text->id == m->id && cell->air.unsent & SLOT(slot);
        if (belongs_to(cell, text, primaries, m) || (!m->concurrent && !just_ahead_of_it))
            replaced |= SLOT(slot);
    }
    return replaced;
}

/* TS 36.413 8.12.1.2. docs/behaviour.md has what "replace" means between ETWS and other warnings.
 */
static enum verdict lte_change(const struct request *r, const struct cell *cell,
                               struct change *change)
{
    const struct message *m = &r->message;
    struct target *target = &change->target;
    slots_t same = cell_find(cell, m->id, m->serial, false) & ~change->replaced;
    target->is_etws = goes_in_sib11(m, cell);
    leave_out_duplicates(m, cell, same, target);
    if (!target->has_primary && !target->has_text)
        return VERDICT_DUPLICATE;
    /* A warning has one entry in a cell, so one that gains a half starts again with both. */
    slots_t own = cell_find_warning(cell, r->warning), etws = 0, others = cell->held & ~same;
    leave_out_duplicates(m, cell, same & ~own, target);
    change->replaced |= own;

    FOR_EACH_SLOT (slot, others)
        if (cell->entries[slot].is_etws)
            etws |= SLOT(slot);
    if (!target->is_etws && !m->concurrent)
        change->replaced |= others & ~etws;
    if (target->has_primary)
        change->replaced |= replaced_by_primary(cell, m, etws);
    if (target->is_etws && target->has_text) /* there is one SIB11 */
        change->losing_text = with_text(cell, etws) & ~change->replaced;
    return VERDICT_DONE;
}

static enum verdict admit_text(const struct request *r, const struct cell *cell,
                               struct change *change)
{
    struct target *target = &change->target;
    enum verdict verdict = cell_measure(cell, r->warning->payload, target, &change->entry);
    if (!verdict && !cell_has_room(cell, &change->entry, change->replaced | change->losing_text))
        verdict = VERDICT_NO_CAPACITY;
    bool gains_nothing = cell_find_warning(cell, r->warning) & cell->air.primary;
    if (!verdict || !primary_goes_alone(cell, target) || gains_nothing)
        return verdict;
    target->verdict = (uint8_t)verdict;
    target->has_text = false;
    target->lost_text = true;
    change->losing_text = 0;
    return VERDICT_DONE;
}

static bool is_one_too_many(const struct request *r, const struct cell *cell,
                            const struct change *change)
{
    bool one_more = !r->warning->active && !change->replaced;
    return (cell->held & ~change->replaced) == ~0U ||
           (one_more && r->network->active_warnings >= WARNINGS_ACTIVE_MAX);
}

enum verdict change_decide(const struct request *r, struct request_item *item,
                           struct change *change)
{
    const struct cell *cell = item->cell;
    const struct message *m = &r->message;
    *change = (struct change){.target = {.interface = (uint8_t)r->interface,
                                         .timing = message_timing(m),
                                         .has_primary = m->has_primary,
                                         .has_text = m->has_text,
                                         .is_etws = message_is_etws(m),
                                         .paged = m->has_primary || cell->config.rat == RAT_LTE},
                              .replaced = r->previous ? cell_find_warning(cell, r->previous) : 0};
    if (item->stop_only)
        return VERDICT_DONE;
    if (item->unreached)
        return VERDICT_ENB_NOT_SET_UP;
    if (!cell->on_air)
        return VERDICT_CELL_DOWN;
    enum verdict verdict =
        cell->config.rat == RAT_UMTS ? umts_change(r, item, change) : lte_change(r, cell, change);
    if (!m->has_primary && !m->has_text)
        return VERDICT_NOTHING_TO_SEND;
    if (!verdict && is_one_too_many(r, cell, change))
        return VERDICT_TOO_MANY;
    return !verdict && change->target.has_text ? admit_text(r, cell, change) : verdict;
}

slots_t change_neighbours(const struct cell *cell, const struct change *change)
{
    return cell_text_channel(cell, &change->entry) & ~change->replaced & ~change->losing_text;
}

frame_t change_text_frames(const struct request *r, const struct cell *cell,
                           const struct change *change)
{
    const struct profile *p = &cell->radio->profile;
    enum rat rat = cell->config.rat;
    /* An urgent text waits for the one in flight; any other may wait for them all. */
    frame_t blocks = 0;
    FOR_EACH_SLOT (slot, change_neighbours(cell, change)) {
        frame_t own = cell->entries[slot].blocks + cell->entries[slot].schedule_blocks;
        blocks = change->entry.urgent ? MAX(blocks, own) : blocks + own;
    }
    frame_t frames = (blocks + change->entry.blocks) * cell_grid(cell, &change->entry).block_frames;
    bool switching = rat == RAT_UMTS && !cell->air.umts.tags.ctch_on;
    unsigned primaries =
        change->target.has_primary ? (unsigned)__builtin_popcount(cell->air.primary) + 1 : 0;
    /* In LTE, SIB1 has to change before the first page. */
    if (primaries || rat == RAT_LTE || switching)
        frames += cell->radio->cycle_frames[rat] + (rat == RAT_LTE ? 9 : 1) +
                  reach_waking_frames(p, rat, &r->message, primaries);
    return frames + (switching ? p->si_wait_ms / 10 : 0);
}
