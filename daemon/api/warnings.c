/* Reading warnings: the list, and one with its cells. */
#include "daemon/api/call.h"

#define ENDED_LISTED_MAX ((size_t)2 * WARNINGS_ENDED_MAX) /* the surplus lingers a few seconds */

struct cursor {
    const char *state;
    uint64_t ids[WARNINGS_ACTIVE_MAX + ENDED_LISTED_MAX];
    size_t count;
};

/* Warnings come and go between slices, so the first one notes which there are. */
static enum visit visit_warning(struct call *call, size_t index, json_t **row)
{
    struct cursor *c = call->state;
    const struct network *network = &call->daemon->network;
    size_t ended = 0;
    for (const struct warning *w = index ? NULL : network->warnings; w && c->count < COUNT(c->ids);
         w = w->next)
        if (!w->superseded && (!c->state || c->state == record_state_names[warning_state(w)]) &&
            (w->active || ++ended <= ENDED_LISTED_MAX))
            c->ids[c->count++] = w->id;
    if (index >= c->count)
        return VISIT_END;
    const struct warning *warning = row ? warning_find(network, c->ids[index]) : NULL;
    if (warning)
        *row = report_warning(warning);
    return warning || !row ? VISIT_MATCH : VISIT_SKIP;
}

void get_warnings(struct call *call)
{
    struct cursor *c = call->state = NEW(struct cursor);
    if (call_choice(call, "state", record_state_names, RECORD_STATES, &c->state))
        call_list(call, "warnings", PAGE_MAX, visit_warning);
    free(c);
}

struct census {
    const char *state;
    size_t states[RECORD_STATES];
};

static enum visit visit_record(struct call *call, size_t index, json_t **row)
{
    struct census *c = call->state;
    if (index >= call->warning->count) {
        json_t *states = json_object();
        for (size_t i = 0; i < RECORD_STATES; i++)
            SET_NUMBER(states, record_state_names[i], c->states[i]);
        call->reply = report_warning(call->warning);
        SET(call->reply, "cells_by_state", states);
        return VISIT_END;
    }
    const struct cell_record *record = &call->warning->records[index];
    c->states[record->state]++;
    if (c->state && c->state != record_state_names[record->state])
        return VISIT_SKIP;
    if (row)
        *row = report_cell_record(record);
    return VISIT_MATCH;
}

void get_warning(struct call *call)
{
    struct census census = {0};
    call->state = &census;
    if (call_choice(call, "state", record_state_names, RECORD_STATES, &census.state))
        call_list(call, "cells", PAGE_DEFAULT, visit_record);
}
