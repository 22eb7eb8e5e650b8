#include "sched/request/request.h"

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
    *item = (struct request_item){cell, area, NO_ITEM, NO_ITEM, .result = RESULT_UNKNOWN_AREA};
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
        if (rat == ANY_RAT || (int)rows[i].cell->config.rat == rat) {
            request_add(request, rows[i].cell, area);
            added++;
        }
    }
    return added;
}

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

void request_free(struct request *request)
{
    free(request->items);
    free(request->firsts);
    free(request->related);
    findings_free(&request->findings);
}
