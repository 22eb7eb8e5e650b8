#include "sched/request/kill.h"

#include "sched/cell/warnings.h"
#include "sched/request/related.h"

/* A completed warning that a late report could bring back must stay dead after a kill. */
static void mark_ended_as_killed(struct cell *cell, const struct request *r)
{
    for (size_t i = 0; i < cell->ended_count; i++) {
        struct scheduled_warning *scheduled = &cell->ended[i].scheduled;
        if (request_names(r, scheduled->warning, cell, r->message.serial))
            cell->ended[i].killed_since = true;
    }
}

static slots_t slots_named(const struct request *r, const struct cell *cell)
{
    if (r->operation == OPERATION_RESET)
        return cell->occupied;
    if (r->previous)
        return cell_find_warning(cell, r->previous);
    return cell_find(cell, r->message.id, r->message.serial, cell->ops->ignores_update_number);
}

/* Notes the message that the request is about, and its count. Returns whether the cell knows it. */
static bool look_up(struct request *r, struct request_item *item, slots_t slots)
{
    const struct cell *cell = item->cell;
    const struct warning *found = slots ? cell->scheduled[first_slot(slots)].warning : NULL;
    item_count(item, slots, r->message.serial);
    if (!found && !r->previous) {
        found = related_kept_primary(r, cell, r->message.serial);
        item->count_unknown = !found || found->payload->message.serial != r->message.serial;
    }
    if (found)
        r->concerned_id = found->id;
    return found;
}

enum cell_result kill_apply(struct request *r, struct request_item *item)
{
    struct cell *cell = item->cell;
    slots_t slots = slots_named(r, cell);
    bool found = r->operation == OPERATION_RESET ? slots || cell->ops->resets_empty_cell
                                                 : look_up(r, item, slots);
    /* Also where the node is down, so that a killed warning does not come back with it. */
    if (r->operation != OPERATION_STATUS) {
        cell_stop(cell, slots, RECORD_KILLED);
        mark_ended_as_killed(cell, r);
        related_release(r, cell, r->message.serial, RECORD_KILLED);
    }
    if (!cell->on_air)
        return RESULT_CELL_DOWN;
    return found ? RESULT_DONE : RESULT_NOT_FOUND;
}
