#include "tools/pwsctl/expect/differences.h"

#include <strings.h>

#include "base/utf8.h"
#include "lib/json/describe.h"
#include "lib/peer_name.h"
#include "proto/cbs/pasted.h"
#include "tools/pwsctl/fields.h"

#define CELLS_NAMED 20

/* Takes over both values, of which NULL means none. Returns the new item. */
static json_t *add(json_t *list, const char *field, json_t *expected, json_t *got)
{
    json_t *item = json_pack("{ss so? so?}", "field", field, "expected", expected, "got", got);
    json_array_append_new(list, item);
    return item;
}

static void note(json_t *item, const char *text)
{
    SET(item, "note", json_string(text));
}

bool has_expected_peer(const struct expectation *e, const char *peer)
{
    if (!e->peer)
        return true;
    /* Without a host, the pattern would match every peer. */
    struct peer_name_parts wanted = peer_name_split(e->peer);
    return peer && wanted.host[0] && peer_name_matches(peer, &wanted);
}

/* "sbcap east" may be given as "east". */
bool has_expected_listener(const struct expectation *e, const char *listener)
{
    if (!e->listener || !listener)
        return !e->listener;
    const char *space = strchr(listener, ' ');
    return strcmp(listener, e->listener) == 0 || (space && strcmp(space + 1, e->listener) == 0);
}

static void compare_source(json_t *list, const struct expectation *e, const struct event *event)
{
    const json_t *entry = event->entry;
    if (e->interface && !event_is_on(event, e->interface))
        add(list, "interface", json_string(e->interface),
            json_string(string_of(entry, "interface")));
    if (!has_expected_listener(e, string_of(entry, "listener")))
        add(list, "listener", json_string(e->listener), json_string(string_of(entry, "listener")));
    if (!has_expected_peer(e, string_of(entry, "peer")))
        add(list, "peer", json_string(e->peer), json_string(string_of(entry, "peer")));
}

static void compare_number(json_t *list, const char *field, int64_t expected, bool is_there,
                           uint32_t got)
{
    if (expected != ANY_NUMBER && (!is_there || expected != got))
        add(list, field, json_integer(expected), is_there ? json_integer(got) : NULL);
}

/* A stop-all has to carry these IEs, but they choose nothing. */
static void compare_identity(json_t *list, const struct expectation *e, const struct event *event)
{
    bool is_there = event->has_identity && event->kind != EVENT_STOP_ALL;
    compare_number(list, "message_id", e->message_id, is_there, event->message.id);
    compare_number(list, "serial", e->serial, is_there, event->message.serial);
}

static json_t *describe_type(int64_t type)
{
    if (type == NO_PRIMARY)
        return NULL;
    return type < WARNING_TYPES ? json_string(warning_type_names[type]) : json_integer(type);
}

static void compare_type(json_t *list, const struct expectation *e, const struct event *event)
{
    const struct message *m = &event->message;
    int64_t type = m->has_primary ? m->warning_type >> WARNING_TYPE_SHIFT : NO_PRIMARY;
    if (e->type == ANY_NUMBER)
        return;
    if (m->has_primary && !event->has_type)
        note(add(list, "type", describe_type(e->type), NULL),
             "it asks for a primary notification, but has no Warning Type");
    else if (type != e->type)
        add(list, "type", describe_type(e->type), describe_type(type));
}

/* Texts can differ in what a terminal does not show. */
static json_t *describe_first_difference(const char *expected, const char *got)
{
    for (size_t position = 1;; position++) {
        if (!*expected || !*got)
            return json_sprintf("it %s after character %zu", *got ? "goes on" : "ends",
                                position - 1);
        int32_t wanted = utf8_next(&expected), found = utf8_next(&got);
        if (wanted != found)
            return json_sprintf("character %zu is U+%04X, not U+%04X", position, (unsigned)found,
                                (unsigned)wanted);
    }
}

static void compare_text(json_t *list, const struct expectation *e, const struct event *event)
{
    if (!e->text || (!*e->text && !event->message.has_text))
        return;
    if (!event->text) {
        json_t *item = add(list, "text", json_string(e->text), NULL);
        if (event->message.has_text)
            note(item, "its content cannot be read as text");
        return;
    }
    char *text = compose_accents(json_string_value(event->text));
    if (strcmp(text, e->text) != 0)
        SET(add(list, "text", json_string(e->text), json_string(text)), "note",
            describe_first_difference(e->text, text));
    free(text);
}

static void compare_content(json_t *list, const struct expectation *e, const struct event *event)
{
    bool is_write = event->kind == EVENT_WRITE;
    const char *language = event->language ? json_string_value(event->language) : "";
    compare_number(list, "old_serial", e->old_serial, event->has_old_serial, event->old_serial);
    compare_type(list, e, event);
    compare_text(list, e, event);
    if (e->language && strcasecmp(e->language, language) != 0)
        add(list, "language", *e->language ? json_string(e->language) : NULL,
            json_incref(event->language));
    compare_number(list, "period_s", e->period_s, is_write, event->message.period_s);
    compare_number(list, "broadcasts", e->broadcasts, is_write, event->message.broadcasts);
}

/* Every IE can be as expected in a write that has no text broadcast. On LTE, 0 broadcasts mean
 * "until killed" only with the concurrent indicator, and otherwise none (TS 36.413 8.12.1.2). */
static void check_text_is_broadcast(json_t *list, const struct expectation *e,
                                    const struct event *event)
{
    const struct message *m = &event->message;
    bool expects_text =
        (e->text && *e->text) || (e->language && *e->language) || e->broadcasts == 0;
    if (!expects_text || m->has_text)
        return;
    const char *why =
        "its period and number of broadcasts ask for none, or it has no coding scheme";
    if (!event->text)
        why = "it has no text";
    else if (event_is_on(event, "sabp"))
        why = "it marks its content as not to be broadcast";
    else if (m->broadcasts == 0 && !m->concurrent)
        why = "without the Concurrent Warning Message Indicator, 0 broadcasts mean none";
    bool is_plain_from_other_differences = !event->text && json_array_size(list);
    if (!is_plain_from_other_differences)
        note(add(list, "text_is_broadcast", json_true(), json_false()), why);
}

static bool expects_content(const struct expectation *e)
{
    return e->text || e->language || e->type != ANY_NUMBER || e->old_serial != ANY_NUMBER ||
           e->period_s != ANY_NUMBER || e->broadcasts != ANY_NUMBER;
}

static enum event_kind expected_kind(const struct expectation *e)
{
    return expects_content(e) ? EVENT_WRITE : e->request_kind;
}

static void compare_repetition(json_t *list, const struct expectation *e, const struct event *event)
{
    if (e->kind == EXPECT_RELOAD && !event->reload_of)
        note(add(list, "is_reload", json_true(), json_false()),
             "the history has no earlier write of this serial number and content that a restart "
             "indication has left these cells waiting for");
    if (e->kind == EXPECT_RETRY && !event->retry_of)
        note(add(list, "is_retry", json_true(), json_false()),
             "the history has no such request before it, from this host to this RNC, MME or eNB, "
             "that has not been undone or lost in a restart");
}

json_t *list_differences(const struct expectation *e, const struct event *event)
{
    json_t *list = json_array();
    enum event_kind kind = expected_kind(e);
    /* A query that comes again is a CBC's routine, and no retry. */
    bool is_write_or_kill =
        event->kind == EVENT_WRITE || event->kind == EVENT_KILL || event->kind == EVENT_STOP_ALL;
    if (kind == EVENT_NONE ? !is_write_or_kill : kind != event->kind)
        add(list, "procedure",
            json_string(kind == EVENT_NONE ? "write or kill" : event_kind_names[kind]),
            json_string(event_kind_names[event->kind]));
    if (event->is_malformed)
        note(add(list, "is_well_formed", json_true(), json_false()),
             "it had to be refused as it stands");
    compare_source(list, e, event);
    compare_identity(list, e, event);
    if (!event->is_malformed && event->kind == EVENT_WRITE) {
        compare_content(list, e, event);
        check_text_is_broadcast(list, e, event);
    }
    compare_repetition(list, e, event);
    return list;
}

/* As {"count", "items"}, like the lists of the history. */
static json_t *describe_cells(const struct cell_map *map, const struct cell_set *set,
                              const struct cell_set *except)
{
    struct cell_set cells = cell_set_copy(set);
    cell_set_subtract(&cells, except);
    json_t *names = cell_names(map, &cells, CELLS_NAMED);
    json_t *json = json_pack("{sI so}", "count", (json_int_t)cell_set_size(&cells), "items", names);
    cell_set_free(&cells);
    return json;
}

void add_cell_difference(json_t *list, const struct expectation *e, const struct event *event,
                         const struct cell_set *addressed, const struct cell_map *map)
{
    if (!e->area.given)
        return;
    const struct cell_set none = {0};
    struct cell_set expected = expectation_cells_for(e, event, map);
    if (!event->has_cells) {
        add(list, "cells", describe_cells(map, &expected, &none), NULL);
    } else if (!cell_sets_equal(&expected, addressed)) {
        json_t *item = add(list, "cells", describe_cells(map, &expected, &none),
                           describe_cells(map, addressed, &none));
        SET(item, "missing", describe_cells(map, &expected, addressed));
        SET(item, "extra", describe_cells(map, addressed, &expected));
    }
    cell_set_free(&expected);
}

bool breaks_silence(const struct expectation *e, const struct event *event)
{
    enum event_kind kind = expected_kind(e);
    bool is_of_kind = kind == EVENT_NONE || kind == event->kind ||
                      event->kind == EVENT_UNREADABLE ||
                      (kind == EVENT_KILL && event->kind == EVENT_STOP_ALL);
    bool is_elsewhere =
        e->area.given && event->has_cells && !cell_sets_overlap(&e->cells, &event->cells);
    json_t *list = json_array();
    compare_source(list, e, event);
    /* A write or kill that REST has refused has no identity in the history. */
    bool may_be_about_any = event->is_malformed || event->kind == EVENT_STOP_ALL ||
                            (!event->has_identity && event->kind != EVENT_OTHER_REQUEST);
    if (!may_be_about_any)
        compare_identity(list, e, event);
    if (!event->is_malformed)
        compare_content(list, e, event);
    bool differs = json_array_size(list);
    json_decref(list);
    return is_of_kind && !is_elsewhere && !differs;
}
