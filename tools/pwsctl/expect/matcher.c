#include "tools/pwsctl/expect/matcher.h"

#include "lib/loop.h"
#include "tools/pwsctl/expect/differences.h"
#include "tools/pwsctl/fields.h"
#include "tools/pwsctl/findings.h"

/* A request of the wrong procedure is further off than any of the right one. */
#define WRONG_PROCEDURE_DISTANCE 100

/* The copies of one request, each as expected in all but its cells. */
struct copies {
    struct event *last; /* owned */
    struct cell_set cells;
    json_t *findings;
};

static void set_entry(struct outcome *outcome, const struct event *event, json_t *findings,
                      json_t *differences)
{
    json_decref(outcome->entry);
    json_decref(outcome->findings);
    json_decref(outcome->differences);
    outcome->entry = json_incref(event->entry);
    outcome->findings = json_incref(findings);
    outcome->differences = json_incref(differences);
}

/* Takes over `differences`, which lack that of the cells. */
static void judge(struct matcher *matcher, const struct event *event, const struct cell_set *cells,
                  json_t *findings, json_t *differences)
{
    const struct expectation *e = matcher->expectation;
    struct outcome *outcome = matcher->outcome;
    add_cell_difference(differences, e, event, cells, matcher->map);
    size_t distance = json_array_size(differences);
    if (has_value(json_array_get(differences, 0), "field", "procedure"))
        distance += WRONG_PROCEDURE_DISTANCE;
    if (outcome->result == OUTCOME_OPEN && distance == 0) {
        set_entry(outcome, event, findings, NULL);
        outcome->result = OUTCOME_MET;
        outcome->number = event->number;
        if (e->kind == EXPECT_RELOAD || e->kind == EXPECT_RETRY)
            outcome->repeat_of = e->kind == EXPECT_RELOAD ? event->reload_of : event->retry_of;
    } else if (outcome->result == OUTCOME_OPEN &&
               (!outcome->entry || distance <= matcher->nearest_distance)) {
        set_entry(outcome, event, findings, differences);
        matcher->nearest_distance = distance;
    }
    json_decref(differences);
}

static void close_copies_before(struct matcher *matcher, int64_t unix_us)
{
    size_t kept = 0;
    for (size_t i = 0; i < matcher->open_count; i++) {
        struct copies *copies = &matcher->open[i];
        if (copies->last->arrival_unix_us >= unix_us) {
            matcher->open[kept++] = *copies;
            continue;
        }
        judge(matcher, copies->last, &copies->cells, copies->findings, json_array());
        event_free(copies->last);
        cell_set_free(&copies->cells);
        json_decref(copies->findings);
    }
    matcher->open_count = kept;
}

void matcher_close_copies(struct matcher *matcher)
{
    close_copies_before(matcher, NEVER);
    free(matcher->open);
    matcher->open = NULL;
    matcher->open_capacity = 0;
}

static struct copies *copies_of(struct matcher *matcher, const struct event *event)
{
    for (size_t i = 0; i < matcher->open_count; i++)
        if (matcher->open[i].last->kind == event->kind &&
            message_same_content(&matcher->open[i].last->message, &event->message))
            return &matcher->open[i];
    matcher->open = grow(matcher->open, &matcher->open_capacity, matcher->open_count + 1,
                         sizeof *matcher->open);
    matcher->open[matcher->open_count] = (struct copies){.findings = json_array()};
    return &matcher->open[matcher->open_count++];
}

static void add_copy(struct matcher *matcher, const struct event *event)
{
    struct copies *copies = copies_of(matcher, event);
    event_free(copies->last);
    copies->last = event_new(event->entry, matcher->map);
    copies->last->reload_of = event->reload_of;
    copies->last->retry_of = event->retry_of;
    cell_set_unite(&copies->cells, &event->cells);
    json_t *others = other_findings(json_object_get(event->entry, "findings"), copies->findings);
    json_array_extend(copies->findings, others);
    json_decref(others);
    matcher->last_copy_us = monotonic_us();
}

void matcher_take(struct matcher *matcher, const struct event *event)
{
    const struct expectation *e = matcher->expectation;
    json_t *findings = json_object_get(event->entry, "findings");
    close_copies_before(matcher, event->arrival_unix_us - COPIES_GAP_US);
    bool is_left_out = event_is_on(event, "rest") && !event_is_on(event, e->interface);
    if (!event_is_request(event) || is_left_out || matcher->outcome->result != OUTCOME_OPEN)
        return;
    if (e->kind == EXPECT_SILENCE) {
        if (!breaks_silence(e, event))
            return;
        set_entry(matcher->outcome, event, findings, NULL);
        matcher->outcome->result = OUTCOME_NOT_MET;
        fail(&matcher->outcome->why, "the silence was broken by history entry %lld%s",
             event->number,
             event->is_malformed ? ", which is malformed and so may be about anything" : "");
        return;
    }
    json_t *differences = list_differences(e, event);
    if (e->area.given && event_is_on(event, "s1ap") && !json_array_size(differences)) {
        add_copy(matcher, event);
        json_decref(differences);
    } else {
        judge(matcher, event, &event->cells, findings, differences);
    }
}
