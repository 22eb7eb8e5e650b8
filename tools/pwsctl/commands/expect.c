#include "tools/pwsctl/commands/expect.h"

#include <unistd.h>

#include "lib/loop.h"
#include "tools/pwsctl/expect/differences.h"
#include "tools/pwsctl/expect/history_reader.h"
#include "tools/pwsctl/expect/matcher.h"
#include "tools/pwsctl/expect/repeats.h"
#include "tools/pwsctl/fields.h"
#include "tools/pwsctl/rest.h"

#define POLL_US (50 * MS_US)
/* What is first seen this long after the time has run out may have come too late. */
#define LATE_US SECOND_US
/* A daemon that takes this long to answer may have left a peer unheard. */
#define STALL_US (3 * SECOND_US)

struct wait {
    struct expectation expectation;
    struct cell_map map;
    struct history_reader reader;
    struct repeats repeats;
    struct matcher matcher;
    struct outcome outcome;

    json_int_t after_number;
    json_int_t taken_number;   /* of the entry that was taken last */
    json_int_t in_time_number; /* the entries up to this one are known to have come in time */
    int64_t deadline_us;
    bool has_lost_entries; /* some after `after_number` were dropped before they were read */
    bool spans_restart;    /* the daemon has been down since entry `after_number` */
    bool has_seen_source;  /* some peer has fitted --peer and --listener */
};

static bool needs_earlier_requests(const struct expectation *e)
{
    return e->kind == EXPECT_RELOAD || e->kind == EXPECT_RETRY;
}

/* A misspelt name would be silent for ever. */
static bool must_see_source(const struct expectation *e)
{
    return e->kind == EXPECT_SILENCE && (e->peer || e->listener);
}

static void note_source(struct wait *w, const json_t *row, const char *name_key)
{
    const struct expectation *e = &w->expectation;
    bool has_interface = e->interface ? has_value(row, "interface", e->interface)
                                      : !has_value(row, "interface", "rest");
    w->has_seen_source |= has_interface && has_expected_peer(e, string_of(row, name_key)) &&
                          has_expected_listener(e, string_of(row, "listener"));
}

static void note_present_peers(struct wait *w, const struct arguments *args)
{
    json_t *reply = rest_all_pages(args, (struct rest_request){"GET", .path = "/peers"}, "peers"),
           *peer;
    size_t index;
    json_array_foreach (json_object_get(reply, "peers"), index, peer)
        note_source(w, peer, "name");
    json_decref(reply);
}

static void take_entry(struct wait *w, json_t *entry)
{
    struct event *event = event_new(entry, &w->map);
    if (event->number != w->taken_number + 1) {
        w->has_lost_entries |= event->number > w->after_number + 1;
        repeats_forget(&w->repeats);
    }
    w->taken_number = event->number;
    if (w->expectation.after_number != ANY_NUMBER && event->number >= w->after_number)
        w->spans_restart |= history_reader_is_from_earlier_run(&w->reader, entry);
    note_source(w, entry, "peer");
    bool is_remembered = needs_earlier_requests(&w->expectation) && !event_is_on(event, "rest");
    if (is_remembered)
        repeats_add(&w->repeats, event);
    if (event->number > w->after_number)
        matcher_take(&w->matcher, event);
    if (!is_remembered)
        event_free(event);
}

static bool is_open(const struct wait *w)
{
    return w->outcome.result == OUTCOME_OPEN && !w->reader.has_restarted;
}

static void read_page(struct wait *w)
{
    json_t *entries = history_reader_next(&w->reader);
    if (w->reader.answered_us <= w->deadline_us + LATE_US)
        w->in_time_number = w->reader.last_number;
    for (size_t i = 0; i < json_array_size(entries) && is_open(w); i++)
        take_entry(w, json_array_get(entries, i));
    json_decref(entries);
}

/* Reads what the history holds now, and not all that a busy peer adds meanwhile. */
static void catch_up(struct wait *w)
{
    read_page(w);
    for (json_int_t last = w->reader.last_number; is_open(w) && w->reader.number < last;)
        read_page(w);
}

/* The last look begins after the deadline, so that it covers all of the time. Copies that have
 * begun by then get their time to end, as one more could spoil the match. */
static void follow_history(struct wait *w)
{
    for (;;) {
        int64_t look_us = monotonic_us();
        catch_up(w);
        if (!is_open(w))
            return;
        if (look_us >= w->matcher.last_copy_us + COPIES_GAP_US)
            matcher_close_copies(&w->matcher);
        bool awaits_copies = w->matcher.open_count && look_us < w->deadline_us + LATE_US;
        if (!is_open(w) || (look_us >= w->deadline_us && !awaits_copies))
            return;
        int64_t left_us = w->deadline_us - monotonic_us();
        usleep((useconds_t)(left_us > 0 ? MIN(left_us, POLL_US) : awaits_copies * POLL_US));
    }
}

static bool can_confirm_silence(struct wait *w)
{
    struct problem *why = &w->outcome.why;
    if (w->spans_restart)
        return fail(why,
                    "the daemon has restarted since history entry %lld, and heard nothing while "
                    "it was down",
                    w->after_number);
    if (w->reader.longest_answer_us >= STALL_US)
        return fail(why, "the daemon did not answer for %lld s, and may not have heard its peers",
                    (long long)(w->reader.longest_answer_us / SECOND_US));
    if (must_see_source(&w->expectation) && !w->has_seen_source)
        return fail(why,
                    "neither the peers nor the history have one that fits --peer or --listener");
    return true;
}

/* Whether it has seen all that it had to, for an outcome that no request has decided. */
static bool has_seen_everything(struct wait *w)
{
    struct problem *why = &w->outcome.why;
    if (w->reader.has_restarted)
        return fail(why, "the daemon has restarted during the wait");
    if (w->has_lost_entries)
        return fail(why, "some entries after %lld have left the history unread", w->after_number);
    if (w->matcher.open_count)
        return fail(why, "copies of a request were still coming on S1AP when the time ran out");
    return w->expectation.kind != EXPECT_SILENCE || can_confirm_silence(w);
}

static void conclude(struct wait *w)
{
    const struct expectation *e = &w->expectation;
    struct outcome *outcome = &w->outcome;
    if (outcome->result == OUTCOME_MET && outcome->number > w->in_time_number) {
        outcome->result = OUTCOME_UNKNOWN;
        fail(&outcome->why, "history entry %lld matches, but may have come too late",
             outcome->number);
    }
    if (outcome->result != OUTCOME_OPEN)
        return;
    if (!has_seen_everything(w)) {
        outcome->result = OUTCOME_UNKNOWN;
    } else if (e->kind == EXPECT_SILENCE) {
        outcome->result = OUTCOME_MET;
        outcome->number = w->reader.number;
    } else {
        outcome->result = OUTCOME_NOT_MET;
        fail(&outcome->why, "no matching %s came after history entry %lld, within %g s%s", e->name,
             w->after_number, (double)e->within_us / SECOND_US,
             outcome->entry ? "" : "; nor did any other request from a CBC or an MME");
    }
}

/* The history is opened first, so that a request counts even if it comes while the cells are read.
 */
static void start(struct wait *w, const struct arguments *args)
{
    struct expectation *e = &w->expectation;
    expectation_parse(e, args);
    history_reader_open(&w->reader, args);
    w->deadline_us = w->reader.answered_us + e->within_us;
    w->in_time_number = w->reader.last_number;
    w->after_number = e->after_number == ANY_NUMBER ? w->reader.last_number : e->after_number;
    if (e->area.given || needs_earlier_requests(e))
        cell_map_fetch(&w->map, args);
    if (e->area.given)
        expectation_find_cells(e, args, &w->map);
    if (must_see_source(e))
        note_present_peers(w, args);
    /* Entry `after_number` itself is read for its time. */
    bool reads_all = needs_earlier_requests(e) || (must_see_source(e) && !w->has_seen_source);
    w->taken_number = w->reader.number = reads_all ? 0 : MAX(w->after_number - 1, 0);
    w->matcher = (struct matcher){e, &w->map, .outcome = &w->outcome};
    if (w->after_number > w->reader.last_number) {
        w->outcome.result = OUTCOME_UNKNOWN;
        fail(&w->outcome.why, "--after %lld is beyond the newest history entry, %lld",
             w->after_number, w->reader.last_number);
    }
}

enum exit_code run_expect(struct arguments *args)
{
    struct wait w = {0};
    start(&w, args);
    if (is_open(&w))
        follow_history(&w);
    conclude(&w);
    matcher_close_copies(&w.matcher); /* which frees them, and no longer changes the outcome */
    enum exit_code code = outcome_show(&w.outcome, w.expectation.name, args);
    repeats_forget(&w.repeats);
    history_reader_close(&w.reader);
    cell_map_free(&w.map);
    expectation_free(&w.expectation);
    return code;
}
