#include "tools/pwsctl/expect/event.h"

#include <time.h>

#include "base/parse.h"
#include "lib/json/describe.h"
#include "lib/json/describe_pdu.h"
#include "lib/json/draft.h"
#include "lib/peer_name.h"
#include "proto/cbs/scheme.h"
#include "proto/core/ap_buffer.h"
#include "proto/core/protocols.h"
#include "proto/core/s1ap.h"
#include "proto/core/sabp.h"
#include "proto/core/sbcap.h"
#include "proto/core/write_request.h"
#include "tools/pwsctl/fields.h"

const char *const event_kind_names[EVENT_KINDS] = {
    "write", "kill", "stop-all", "another request", "unreadable", "restart", "none"};

static const struct procedure_row {
    const struct ap_protocol *protocol;
    uint8_t procedure;
    enum event_kind kind;
} procedures[] = {
    {&sabp, SABP_WRITE_REPLACE, EVENT_WRITE},
    {&sabp, SABP_KILL, EVENT_KILL},
    {&sabp, SABP_RESET, EVENT_STOP_ALL},
    {&sabp, SABP_RESTART, EVENT_RESTART},
    {&sbcap, SBCAP_WRITE_REPLACE, EVENT_WRITE},
    {&sbcap, SBCAP_STOP, EVENT_KILL},
    {&sbcap, SBCAP_RESTART, EVENT_RESTART},
    {&s1ap, S1AP_WRITE_REPLACE, EVENT_WRITE},
    {&s1ap, S1AP_KILL, EVENT_KILL},
    {&s1ap, S1AP_RESTART, EVENT_RESTART},
};

/* 0 if the entry has no such field. */
static int64_t time_of(const json_t *entry, const char *key)
{
    struct tm utc = {0};
    const char *time = string_of(entry, key);
    const char *ms = time ? strptime(time, "%Y-%m-%dT%H:%M:%S.", &utc) : NULL;
    return ms ? timegm(&utc) * SECOND_US + strtol(ms, NULL, 10) * MS_US : 0;
}

static struct peer_name_parts peer_of(const struct event *event)
{
    const char *peer = string_of(event->entry, "peer");
    return peer_name_split(peer ? peer : "");
}

/* A CBC's port changes when it connects again. An MME is dialed, so there the port tells which. */
bool event_same_route(const struct event *a, const struct event *b)
{
    struct peer_name_parts peer = peer_of(a), other = peer_of(b);
    return event_is_on(b, string_of(a->entry, "interface")) && strcmp(peer.host, other.host) == 0 &&
           strcmp(peer.own_name, other.own_name) == 0 &&
           (!event_is_on(a, "s1ap") || strcmp(peer.port, other.port) == 0);
}

bool event_is_on(const struct event *event, const char *interface)
{
    return interface && has_value(event->entry, "interface", interface);
}

bool event_is_request(const struct event *event)
{
    return event->kind != EVENT_RESTART && event->kind != EVENT_NONE;
}

/* The caller frees the data. */
static struct octets octets_of(const json_t *pdu)
{
    const char *hex = string_of(pdu, "hex");
    size_t capacity = hex ? strlen(hex) / 2 : 0;
    uint8_t *data = new_zeroed(capacity, 1);
    long size = hex ? hex_parse(hex, data, capacity) : 0;
    return (struct octets){data, (size_t)MAX(size, 0)};
}

static json_t *string_or_nothing(json_t *value)
{
    return json_is_string(value) ? value : NULL; /* JSON's null needs no release */
}

static void read_text(struct event *event, uint8_t dcs, struct octets content)
{
    event->text = string_or_nothing(describe_text(dcs, content));
    event->language = string_or_nothing(describe_language(dcs, content));
}

static enum event_kind kind_of(const struct decoded_pdu *in)
{
    const struct ap_pdu *pdu = &in->pdu;
    if (in->status == AP_UNDECODABLE)
        return EVENT_UNREADABLE;
    if (pdu->kind != AP_INITIATING)
        return EVENT_NONE;
    for (const struct procedure_row *row = procedures; row < procedures + COUNT(procedures); row++)
        if (row->protocol == pdu->protocol && row->procedure == pdu->procedure)
            return ap_has(pdu, AP_STOP_ALL) ? EVENT_STOP_ALL : row->kind;
    return EVENT_OTHER_REQUEST;
}

static void read_write(struct event *event, const struct ap_pdu *pdu)
{
    struct message message;
    message_from_pdu(&message, pdu);
    event->message = message_copy(&message);
    event->has_type = message.has_primary && ap_has(pdu, AP_WARNING_TYPE);
    event->has_old_serial = ap_has(pdu, AP_OLD_SERIAL);
    event->old_serial = (uint16_t)pdu->value[AP_OLD_SERIAL].number;
    if (ap_has(pdu, AP_CONTENT))
        read_text(event, ap_has(pdu, AP_DCS) ? message.dcs : DCS_GSM7,
                  pdu->value[AP_CONTENT].octets);
}

static void read_pdu(struct event *event, const struct ap_protocol *protocol,
                     const struct cell_map *map)
{
    const json_t *request = json_object_get(event->entry, "request");
    bool is_from_peer = json_is_object(request);
    event->pdu = octets_of(
        is_from_peer ? request : json_array_get(json_object_get(event->entry, "answers"), 0));
    struct decoded_pdu *in = ap_decode_new(protocol, event->pdu);
    event->kind = kind_of(in);
    if (is_from_peer && event->kind == EVENT_RESTART)
        event->kind = EVENT_OTHER_REQUEST;
    if (!is_from_peer && event->kind != EVENT_RESTART)
        event->kind = EVENT_NONE;
    event->is_malformed = in->status != AP_OK && in->status != AP_UNKNOWN_PROCEDURE;
    if (in->status == AP_OK && event->kind == EVENT_WRITE)
        read_write(event, &in->pdu);
    /* Any other request with no list of areas, such as an error indication, is about no cell. */
    event->has_cells = in->status == AP_OK;
    if (event->has_cells && (event->kind != EVENT_OTHER_REQUEST || ap_has(&in->pdu, AP_AREAS)))
        event->cells = cells_in_pdu(map, &in->pdu, peer_of(event).own_name);
    free(in);
}

static bool summary_starts_with(const struct event *event, const char *start)
{
    const char *summary = string_of(event->entry, "summary");
    return summary && strncmp(summary, start, strlen(start)) == 0;
}

static void read_rest_write(struct event *event, json_t *body, const struct cell_map *map)
{
    struct draft *draft = NEW(struct draft);
    struct refusal refusal;
    draft->message.id = (uint16_t)number_of(event->entry, "message_id");
    event->is_malformed = !draft_parse(draft, body, &refusal);
    if (!event->is_malformed) {
        event->kind = draft->dry_run ? EVENT_OTHER_REQUEST : EVENT_WRITE;
        event->message = message_copy(&draft->message);
        event->has_type = draft->message.has_primary;
        read_text(event, draft->message.dcs, draft->message.content);
        event->has_cells = draft->area.given;
        event->cells = cells_in_selection(map, &draft->area);
    }
    free(draft->area.selectors);
    free(draft);
}

static void read_rest(struct event *event, const struct cell_map *map)
{
    json_t *body = json_object_get(json_object_get(event->entry, "request"), "body");
    event->kind = EVENT_OTHER_REQUEST;
    if (summary_starts_with(event, "POST /api/v1/warnings,") ||
        summary_starts_with(event, "PUT /api/v1/warnings/")) {
        event->kind = EVENT_WRITE;
        read_rest_write(event, body, map);
    } else if (summary_starts_with(event, "DELETE /api/v1/warnings/")) {
        event->kind = EVENT_KILL;
    } else if (summary_starts_with(event, "POST /api/v1/reset,")) {
        event->kind = EVENT_STOP_ALL;
    }
}

struct event *event_new(json_t *entry, const struct cell_map *map)
{
    struct event *event = NEW(struct event);
    *event = (struct event){.entry = json_incref(entry),
                            .number = number_of(entry, "number"),
                            .arrival_unix_us = time_of(entry, "time"),
                            .held_until_unix_us = time_of(entry, "held_until")};
    const char *interface = string_of(entry, "interface");
    const struct ap_protocol *protocol = interface ? ap_protocol_named(interface) : NULL;
    if (protocol)
        read_pdu(event, protocol, map);
    else if (event_is_on(event, "rest"))
        read_rest(event, map);
    else /* an interface of a later release */
        event->kind = EVENT_UNREADABLE;
    event->is_malformed |= event->kind == EVENT_UNREADABLE;
    event->has_identity = json_object_get(entry, "message_id");
    event->message.id = (uint16_t)number_of(entry, "message_id");
    event->message.serial = (uint16_t)number_of(entry, "serial");
    return event;
}

void event_free(struct event *event)
{
    if (!event)
        return;
    json_decref(event->entry);
    json_decref(event->text);
    json_decref(event->language);
    free((void *)event->pdu.data);
    message_free(&event->message);
    cell_set_free(&event->cells);
    free(event);
}

static void decode_in_place(json_t *pdu, const struct ap_protocol *protocol)
{
    if (!string_of(pdu, "hex"))
        return;
    struct octets encoded = octets_of(pdu);
    json_object_clear(pdu);
    json_object_update_new(pdu, describe_pdu(protocol, encoded));
    free((void *)encoded.data);
}

json_t *entry_decoded(const json_t *entry)
{
    json_t *copy = json_deep_copy(entry), *answer;
    const char *interface = string_of(entry, "interface");
    const struct ap_protocol *protocol = interface ? ap_protocol_named(interface) : NULL;
    size_t index;
    if (!protocol)
        return copy;
    decode_in_place(json_object_get(copy, "request"), protocol);
    json_array_foreach (json_object_get(copy, "answers"), index, answer)
        decode_in_place(answer, protocol);
    return copy;
}
