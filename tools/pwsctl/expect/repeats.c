#include "tools/pwsctl/expect/repeats.h"

#include "tools/pwsctl/fields.h"

#define REMEMBERED_MAX 4096 /* as many as the daemon's history holds */

struct earlier_request {
    struct event *event;
    bool may_be_retried;
    /* Of a write. */
    struct cell_set wanted;    /* the cells in which it has not been killed or replaced */
    struct cell_set owed;      /* those of them that await its reload */
    int64_t owed_from_unix_us; /* a peer cannot answer an indication that is still held back */
};

static bool is_replaced_by(const struct event *write, const struct event *later)
{
    const struct message *old = &write->message, *new = &later->message;
    if (message_same_content(old, new))
        return false;
    return message_same_but_for_update(old, new) ||
           (later->has_old_serial && old->id == new->id && old->serial == later->old_serial);
}

/* SABP's KILL goes by the serial number without its update number (TS 25.419 8.2.2). */
static bool is_killed_by(const struct event *write, const struct event *kill)
{
    if (kill->kind != EVENT_KILL)
        return kill->kind == EVENT_STOP_ALL;
    return event_is_on(kill, "sabp") ? message_same_but_for_update(&write->message, &kill->message)
                                     : message_same_reference(&write->message, &kill->message);
}

static void note_restart(struct earlier_request *write, const struct event *restart)
{
    if (!cell_sets_overlap(&write->wanted, &restart->cells))
        return;
    write->may_be_retried = false;
    /* Of a pool's copies of one indication, the first to leave counts. */
    bool is_copy = cell_sets_overlap(&write->owed, &restart->cells);
    write->owed_from_unix_us = is_copy ? MIN(write->owed_from_unix_us, restart->held_until_unix_us)
                                       : MAX(write->owed_from_unix_us, restart->held_until_unix_us);
    cell_set_unite(&write->owed, &restart->cells);
    cell_set_intersect(&write->owed, &write->wanted);
}

static void compare_with_write(struct earlier_request *write, struct event *later)
{
    bool is_write = later->kind == EVENT_WRITE;
    if (later->kind == EVENT_RESTART) {
        note_restart(write, later);
    } else if (is_write ? is_replaced_by(write->event, later) : is_killed_by(write->event, later)) {
        write->may_be_retried &= !cell_sets_overlap(&write->event->cells, &later->cells);
        cell_set_subtract(&write->wanted, &later->cells);
        cell_set_subtract(&write->owed, &later->cells);
    } else if (is_write && message_same_content(&write->event->message, &later->message) &&
               cell_sets_overlap(&write->owed, &later->cells) &&
               later->arrival_unix_us >= write->owed_from_unix_us) {
        later->reload_of = write->event->number;
        cell_set_subtract(&write->owed, &later->cells);
    }
}

static void compare(struct earlier_request *earlier, struct event *later)
{
    const struct event *event = earlier->event;
    if (!event_is_request(event) || !event_is_on(later, string_of(event->entry, "interface")))
        return;
    if (earlier->may_be_retried && octets_equal(event->pdu, later->pdu) &&
        event_same_route(event, later))
        later->retry_of = event->number;
    if (event->is_malformed || later->is_malformed)
        return;
    if (event->kind == EVENT_WRITE)
        compare_with_write(earlier, later);
    else if (later->kind == EVENT_WRITE && is_killed_by(later, event))
        earlier->may_be_retried &= !cell_sets_overlap(&event->cells, &later->cells);
}

static void earlier_request_free(struct earlier_request *earlier)
{
    event_free(earlier->event);
    cell_set_free(&earlier->wanted);
    cell_set_free(&earlier->owed);
}

void repeats_add(struct repeats *repeats, struct event *event)
{
    for (size_t i = 0; i < repeats->count; i++)
        compare(&repeats->requests[i], event);
    if (repeats->count == REMEMBERED_MAX) {
        earlier_request_free(&repeats->requests[0]);
        memmove(repeats->requests, repeats->requests + 1,
                --repeats->count * sizeof *repeats->requests);
    }
    repeats->requests =
        grow(repeats->requests, &repeats->capacity, repeats->count + 1, sizeof *repeats->requests);
    repeats->requests[repeats->count++] = (struct earlier_request){
        event, .may_be_retried = event_is_request(event), .wanted = cell_set_copy(&event->cells)};
}

void repeats_forget(struct repeats *repeats)
{
    for (size_t i = 0; i < repeats->count; i++)
        earlier_request_free(&repeats->requests[i]);
    free(repeats->requests);
    *repeats = (struct repeats){0};
}
