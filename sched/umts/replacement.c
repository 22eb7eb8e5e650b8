#include "sched/umts/replacement.h"

#include "sched/request/related.h"

/* The kill part of a replace. Returns whether the cell knows the old message. */
static bool find_old_message(const struct request *r, struct request_item *item,
                             struct change *change)
{
    change->replaced = cell_find(item->cell, r->message.id, r->old_serial, true);
    const struct warning *kept =
        change->replaced ? NULL : related_kept_primary(r, item->cell, r->old_serial);
    if (!change->replaced && !kept)
        return false;
    item_count(item, change->replaced, r->old_serial);
    if (kept && kept->payload->message.serial == r->old_serial)
        item->count_unknown = false; /* it had no text, so its count is 0 */
    return true;
}

enum cell_result umts_decide_change(const struct request *r, struct request_item *item,
                                    struct change *change)
{
    const struct cell *cell = item->cell;
    if (r->has_old_serial) {
        change->finds_old = find_old_message(r, item, change);
        if (!change->finds_old)
            return RESULT_NOT_FOUND;
    }
    change->record.paged = change->record.paged || related_primary(r, cell);
    slots_t same_key = cell_find(cell, r->message.id, r->message.serial, true) & ~change->replaced;
    /* A key has one message, but text may follow a primary notification that is still being paged.
     */
    bool follows_primary = !change->record.has_primary && !cell_slots_with_text(cell, same_key);
    return same_key && !follows_primary ? RESULT_KEY_IN_USE : RESULT_DONE;
}

bool umts_displaces(const struct scheduled_warning *newer, const struct scheduled_warning *older)
{
    const struct message *new = scheduled_message(newer), *old = scheduled_message(older);
    bool follows_primary = !new->has_primary && !old->has_text;
    return message_same_but_for_update(old, new) && !follows_primary;
}
