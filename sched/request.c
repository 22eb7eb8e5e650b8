#include "sched/request.h"

#include <stdio.h>

#include "sched/message_findings.h"
#include "sched/sequence_findings.h"

/* Each eNB gets its own copy of a warning from the MME. Those this close are one warning. */
#define JOIN_US (10 * SECOND_US)

void request_init(struct request *request, struct network *network, enum operation operation)
{
    *request = (struct request){.network = network,
                                .number = ++network->last_request_number,
                                .operation = operation,
                                .peer = ""};
}

struct request_item *request_add(struct request *r, struct cell *cell, area_t area)
{
    uint32_t index = (uint32_t)r->count++;
    r->items = grow(r->items, &r->capacity, r->count, sizeof *r->items);
    struct request_item *item = &r->items[index];
    *item = (struct request_item){cell, area, NO_ITEM, NO_ITEM, .verdict = VERDICT_UNKNOWN_AREA};
    if (!cell)
        return item;
    if (cell->request_number == r->number) {
        item->same_as = cell->request_item;
        return item;
    }
    cell->request_number = r->number;
    cell->request_item = index;

    struct node *node = cell->node;
    if (node->request_number == r->number) {
        r->items[node->request_last].next = index;
    } else {
        r->firsts = grow(r->firsts, &r->node_capacity, r->node_count + 1, sizeof *r->firsts);
        r->firsts[r->node_count++] = index;
    }
    node->request_number = r->number;
    node->request_last = index;
    return item;
}

size_t request_add_area(struct request *request, area_t area, int rat)
{
    size_t count, added = 0;
    const struct index_row *rows = network_area(request->network, area, &count);
    for (size_t i = 0; i < count; i++) {
        if (rat < 0 || (int)rows[i].cell->config.rat == rat) {
            request_add(request, rows[i].cell, area);
            added++;
        }
    }
    return added;
}

void request_begin(struct request *r)
{
    if (r->operation != OPERATION_WRITE)
        return;
    check_message(r);
    for (struct warning *w = r->network->warnings; w && r->interface == INTERFACE_S1AP;
         w = w->next) {
        if (w->active && w->interface == INTERFACE_S1AP &&
            r->arrival_us < w->arrival_us + JOIN_US &&
            message_equal(&w->payload->message, &r->message)) {
            r->warning = w;
            r->joined = true;
            return;
        }
    }
    struct warning *w = r->warning = warning_new(r->network, &r->message);
    w->interface = r->interface;
    w->arrival_us = r->arrival_us;
    w->arrival_unix_us = r->arrival_unix_us;
    snprintf(w->peer, sizeof w->peer, "%s", r->peer);
    if (!r->dry_run)
        w->targets = grow(NULL, &w->capacity, r->count, sizeof *w->targets);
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

void item_count(struct request_item *item, slots_t slots, uint16_t serial)
{
    /* TS 25.419 8.2.2, 8.3.2, 8.5.2: another update number has an unknown count. */
    slots_t exact = 0;
    FOR_EACH_SLOT (slot, slots) {
        const struct entry *entry = &item->cell->entries[slot];
        if (entry_message(entry)->serial == serial) {
            exact |= SLOT(slot);
            item->count += entry->sent;
        }
    }
    item->count_unknown = !exact;
}

/* A completed warning that a late report could bring back must stay dead after a kill. */
static void bury(struct cell *cell, const struct request *r)
{
    for (size_t i = 0; i < cell->recent_count; i++) {
        struct entry *entry = &cell->recents[i].entry;
        if (r->operation == OPERATION_RESET || entry->warning == r->previous ||
            message_same_key(entry_message(entry), &r->message))
            cell->recents[i].final = true;
    }
}

static enum verdict apply_kill(const struct request *r, struct request_item *item, slots_t slots)
{
    struct cell *cell = item->cell;
    if (r->operation == OPERATION_KILL)
        item_count(item, slots, r->message.serial);
    /* Also where the node is down, so that a killed warning does not come back with it. */
    cell_stop(cell, slots, TARGET_KILLED);
    bury(cell, r);
    cell_forget_primary(cell, r->operation == OPERATION_RESET ? NULL : &r->message);
    if (!cell->on_air)
        return VERDICT_CELL_DOWN;
    bool nothing_is_fine = r->operation == OPERATION_RESET && cell->config.rat == RAT_UMTS;
    return slots || nothing_is_fine ? VERDICT_DONE : VERDICT_NOT_FOUND;
}

/* TS 25.419 8.4: what is left of the CTCH, in bit/s of message data. */
static enum verdict apply_load_query(struct request_item *item)
{
    const struct profile *p = &item->cell->radio->profile;
    double whole_bps = (FACH_PDU_OCTETS - 1) * 8.0 * SECOND_FRAMES / p->ctch_n;
    item->count = (uint32_t)(whole_bps * (1 - cell_load(item->cell)) + 0.5);
    return p->ctch == CTCH_ABSENT ? VERDICT_NO_CTCH : VERDICT_DONE;
}

static enum verdict apply(struct request *r, struct request_item *item)
{
    struct cell *cell = item->cell;
    if (r->operation == OPERATION_WRITE)
        return write_apply(r, item);
    if (r->operation == OPERATION_RESET)
        return apply_kill(r, item, cell->held);
    /* SABP's key leaves out the update number (TS 25.419 8.2.2); LTE's is the exact pair. */
    slots_t slots = r->previous ? cell_find_warning(cell, r->previous)
                                : cell_find(cell, r->message.id, r->message.serial,
                                            cell->config.rat == RAT_UMTS);
    if (slots && r->operation != OPERATION_LOAD)
        r->concerned_id = cell->entries[__builtin_ctz(slots)].warning->id;
    if (r->operation == OPERATION_KILL)
        return apply_kill(r, item, slots);
    if (!cell->on_air)
        return VERDICT_CELL_DOWN;
    if (r->operation == OPERATION_LOAD)
        return apply_load_query(item);
    item_count(item, slots, r->message.serial);
    return slots ? VERDICT_DONE : VERDICT_NOT_FOUND;
}

void request_apply(struct request *request, uint32_t first_item)
{
    for (uint32_t i = first_item; i != NO_ITEM; i = request->items[i].next)
        request->items[i].verdict = apply(request, &request->items[i]);
}

void request_end(struct request *r)
{
    for (struct request_item *item = r->items; r->count && item < r->items + r->count; item++) {
        if (item->same_as != NO_ITEM) {
            const struct request_item *first = &r->items[item->same_as];
            item->verdict = first->verdict;
            item->count = first->count;
            item->count_unknown = first->count_unknown;
        } else if (!item->stop_only) {
            r->verdicts[item->verdict]++;
        }
    }
    if (r->operation != OPERATION_WRITE)
        return;
    check_outcome(r);
    findings_merge(&r->warning->findings, &r->findings);
    if (r->joined)
        return;
    if (!r->warning->active) {
        warning_free(r->warning);
        r->warning = NULL;
        return;
    }
    if (r->previous) {
        r->warning->id = r->previous->id;
        r->previous->superseded = true;
    }
    warning_register(r->warning);
}

void request_free(struct request *request)
{
    free(request->items);
    free(request->firsts);
    findings_free(&request->findings);
}
