#include "sched/request/apply.h"

#include <stdio.h>

#include "sched/findings/message.h"
#include "sched/findings/sequence.h"
#include "sched/request/kill.h"
#include "sched/request/related.h"
#include "sched/request/unaccepted.h"
#include "sched/request/write.h"
#include "sched/warning_list.h"

static void note_origin(struct warning *w, const struct request *r)
{
    w->interface = r->interface;
    w->arrival_us = r->arrival_us;
    w->arrival_unix_us = r->arrival_unix_us;
    snprintf(w->peer, sizeof w->peer, "%s", r->peer);
}

static struct warning *new_warning(const struct request *r)
{
    struct warning *w = warning_new(r->network, &r->message);
    note_origin(w, r);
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
    else if (!r->warning->id && r->warning->records[0].result == RESULT_INJECTED_FAULT)
        note_origin(r->warning, r); /* it starts with the retry, perhaps through another MME */
}

static enum cell_result apply(struct request *r, struct request_item *item)
{
    if (r->operation == OPERATION_WRITE)
        return write_apply(r, item);
    if (item->is_withheld)
        return RESULT_INJECTED_FAULT;
    if (r->operation != OPERATION_LOAD)
        return kill_apply(r, item);
    const struct cell *cell = item->cell;
    return cell->on_air ? cell->ops->free_bps(cell, &item->count) : RESULT_CELL_DOWN;
}

void request_apply(struct request *request, uint32_t first_item)
{
    for (uint32_t i = first_item; i != NO_ITEM; i = request->items[i].next)
        request->items[i].result = apply(request, &request->items[i]);
}

/* A warning is listed from when the first cell accepts it. */
static void conclude_write(struct request *r)
{
    struct warning *w = r->warning;
    if (w->id) {
        findings_merge(&w->findings, &r->findings);
        if (r->findings.count) /* they can bar a pass, even where no cell has changed */
            warning_touch(w);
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
            item->old_stopped = first->old_stopped;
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
