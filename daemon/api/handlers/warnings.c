#include "daemon/api/handlers/warnings.h"

#include "daemon/api/listing.h"
#include "daemon/api/query.h"
#include "daemon/describe_state.h"
#include "sched/warning_list.h"

/* Ended warnings beyond the limit are removed only after a few seconds. */
#define ENDED_LISTED_MAX ((size_t)2 * WARNINGS_ENDED_MAX)

struct warning_list {
    const char *state;                                    /* NULL for any */
    uint64_t ids[WARNINGS_ACTIVE_MAX + ENDED_LISTED_MAX]; /* of the warnings that match */
    size_t count;
};

static void note_ids(struct warning_list *list, const struct network *network)
{
    size_t ended = 0;
    for (const struct warning *w = network->warnings; w && list->count < COUNT(list->ids);
         w = w->next) {
        if (w->superseded)
            continue;
        if (list->state && list->state != record_state_names[warning_state(w)])
            continue;
        if (w->active || ++ended <= ENDED_LISTED_MAX)
            list->ids[list->count++] = w->id;
    }
}

/* Warnings come and go between the slices of a listing, so the first notes which there are. */
static enum visit visit_warning(struct call *call, size_t index, json_t **row)
{
    struct warning_list *list = call->context;
    const struct network *network = &call->daemon->network;
    if (index == 0)
        note_ids(list, network);
    if (index >= list->count)
        return VISIT_END;
    if (!row)
        return VISIT_MATCH;
    const struct warning *warning = warning_find(network, list->ids[index]);
    if (!warning)
        return VISIT_SKIP;
    *row = describe_warning(warning);
    return VISIT_MATCH;
}

void get_warnings(struct call *call)
{
    struct warning_list *list = call->context = NEW(struct warning_list);
    if (query_choice(call, "state", record_state_names, RECORD_STATES, &list->state))
        listing_run(call, "warnings", LISTING_MAX_ROWS, visit_warning);
    free(list);
}

struct record_list {
    const char *state;              /* of the records to list; NULL for any */
    size_t by_state[RECORD_STATES]; /* how many of all the records have each state */
};

static enum visit visit_record(struct call *call, size_t index, json_t **row)
{
    struct record_list *list = call->context;
    if (index >= call->warning->count) {
        json_t *by_state = json_object();
        for (size_t i = 0; i < RECORD_STATES; i++)
            SET_NUMBER(by_state, record_state_names[i], list->by_state[i]);
        call->reply = describe_warning(call->warning);
        SET(call->reply, "cells_by_state", by_state);
        return VISIT_END;
    }
    const struct cell_record *record = &call->warning->records[index];
    list->by_state[record->state]++;
    if (list->state && list->state != record_state_names[record->state])
        return VISIT_SKIP;
    if (row)
        *row = describe_cell_record(record);
    return VISIT_MATCH;
}

void get_warning(struct call *call)
{
    struct record_list list = {0};
    call->context = &list;
    if (query_choice(call, "state", record_state_names, RECORD_STATES, &list.state))
        listing_run(call, "cells", LISTING_DEFAULT_ROWS, visit_record);
}
