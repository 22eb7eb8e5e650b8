/* A kill, reset or status query in one cell. */
#include "sched/related.h"

void item_count(struct request_item *item, slots_t slots, uint16_t serial)
{
    /* TS 25.419 8.2.2, 8.3.2, 8.5.2: another update number has an unknown count. */
    slots_t exact = 0;
    FOR_EACH_SLOT (slot, slots) {
        const struct scheduled_warning *scheduled = &item->cell->scheduled[slot];
        if (scheduled_message(scheduled)->serial == serial) {
            exact |= SLOT(slot);
            item->count += scheduled->sent;
        }
    }
    item->count_unknown = !exact;
}

/* A completed warning that a late report could bring back must stay dead after a kill. */
static void bury(struct cell *cell, const struct request *r)
{
    for (size_t i = 0; i < cell->ended_count; i++) {
        struct scheduled_warning *scheduled = &cell->ended[i].scheduled;
        if (request_names(r, scheduled->warning, cell, r->message.serial))
            cell->ended[i].killed_since = true;
    }
}

/* SABP's key leaves out the update number (TS 25.419 8.2.2); LTE's is the exact pair. */
static slots_t slots_named(const struct request *r, const struct cell *cell)
{
    if (r->operation == OPERATION_RESET)
        return cell->occupied;
    if (r->previous)
        return cell_find_warning(cell, r->previous);
    return cell_find(cell, r->message.id, r->message.serial, cell->config.rat == RAT_UMTS);
}

/* Notes the message that the request is about, and its count. Returns whether the cell knows it. */
static bool look_up(struct request *r, struct request_item *item, slots_t slots)
{
    const struct cell *cell = item->cell;
    const struct warning *found = slots ? cell->scheduled[__builtin_ctz(slots)].warning : NULL;
    item_count(item, slots, r->message.serial);
    if (!found && !r->previous && (found = related_kept_primary(r, cell, r->message.serial)))
        item->count_unknown = found->payload->message.serial != r->message.serial;
    if (found)
        r->concerned_id = found->id;
    return found;
}

enum cell_result kill_apply(struct request *r, struct request_item *item)
{
    struct cell *cell = item->cell;
    slots_t slots = slots_named(r, cell);
    bool found = r->operation == OPERATION_RESET ? slots || cell->config.rat == RAT_UMTS
                                                 : look_up(r, item, slots);
    /* Also where the node is down, so that a killed warning does not come back with it. */
    if (r->operation != OPERATION_STATUS) {
        cell_stop(cell, slots, RECORD_KILLED);
        bury(cell, r);
        related_release(r, cell, r->message.serial, RECORD_KILLED);
    }
    if (!cell->on_air)
        return RESULT_CELL_DOWN;
    return found ? RESULT_DONE : RESULT_NOT_FOUND;
}
