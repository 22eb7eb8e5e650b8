#include "sched/request.h"

#include <stdio.h>

#include "sched/findings/message.h"
#include "sched/findings/sequence.h"
#include "sched/related.h"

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
        if (rat < 0 || (int)rows[i].cell->config.rat == rat) {
            request_add(request, rows[i].cell, area);
            added++;
        }
    }
    return added;
}

static struct warning *new_warning(const struct request *r)
{
    struct warning *w = warning_new(r->network, &r->message);
    w->interface = r->interface;
    w->arrival_us = r->arrival_us;
    w->arrival_unix_us = r->arrival_unix_us;
    snprintf(w->peer, sizeof w->peer, "%s", r->peer);
    if (!r->dry_run)
        w->records = grow(NULL, &w->capacity, r->count, sizeof *w->records);
    return w;
}

void request_begin(struct request *r)
{
    related_collect(r);
    if (r->operation == OPERATION_KILL || r->operation == OPERATION_RESET)
        unaccepted_drop(r);
    if (r->operation != OPERATION_WRITE)
        return;
    check_message(r);
    check_against_earlier(r);
    r->warning = related_to_join(r);
    r->joined = r->warning;
    if (!r->joined)
        r->warning = new_warning(r);
}

/* TS 25.419 8.4: what is left of the CTCH, in bit/s of message data. */
static enum cell_result apply_load_query(struct request_item *item)
{
    const struct profile *p = &item->cell->radio->profile;
    double whole_bps = (FACH_PDU_OCTETS - 1) * 8.0 * SECOND_FRAMES / p->ctch_n;
    item->count = (uint32_t)(whole_bps * (1 - cell_load(item->cell)) + 0.5);
    return p->ctch == CTCH_ABSENT ? RESULT_NO_CTCH : RESULT_DONE;
}

static enum cell_result apply(struct request *r, struct request_item *item)
{
    if (r->operation == OPERATION_WRITE)
        return write_apply(r, item);
    if (r->operation == OPERATION_LOAD)
        return item->cell->on_air ? apply_load_query(item) : RESULT_CELL_DOWN;
    return kill_apply(r, item);
}

void request_apply(struct request *request, uint32_t first_item)
{
    for (uint32_t i = first_item; i != NO_ITEM; i = request->items[i].next)
        request->items[i].result = apply(request, &request->items[i]);
}

/* A warning is listed from when the first cell takes it. */
static void conclude_write(struct request *r)
{
    struct warning *w = r->warning;
    if (w->id) {
        findings_merge(&w->findings, &r->findings);
        return;
    }
    if (r->joined)
        unaccepted_remove(w);
    if (!w->active) {
        unaccepted_add(w);
        r->warning = NULL;
        return;
    }
    if (r->previous) {
        w->id = r->previous->id;
        r->previous->superseded = true;
    }
    findings_merge(&w->findings, &r->findings);
    warning_register(w);
}

void request_end(struct request *r)
{
    for (struct request_item *item = r->items; r->count && item < r->items + r->count; item++) {
        if (item->same_as != NO_ITEM) {
            const struct request_item *first = &r->items[item->same_as];
            item->result = first->result;
            item->count = first->count;
            item->count_unknown = first->count_unknown;
        } else if (!item->stop_only && !item->unreached) {
            r->results[item->result]++;
        }
    }
    check_outcome(r);
    if (r->operation == OPERATION_WRITE)
        conclude_write(r);
}

void request_free(struct request *request)
{
    free(request->items);
    free(request->firsts);
    free(request->related);
    findings_free(&request->findings);
}
