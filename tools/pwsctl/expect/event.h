/* An event is what one entry of the history means to an expectation. */
#pragma once

#include "proto/cbs/message.h"
#include "tools/pwsctl/expect/cell_map.h"

enum event_kind {
    EVENT_WRITE,
    EVENT_KILL,
    EVENT_STOP_ALL, /* a kill of every warning, whatever identifier it carries; on SABP, a RESET */
    EVENT_OTHER_REQUEST,
    EVENT_UNREADABLE, /* something from a peer, which may have been meant as any of those */
    EVENT_RESTART,    /* a restart indication that pwsd has sent */
    EVENT_NONE,       /* any other indication, or a peer's answer */
    EVENT_KINDS
};
extern const char *const event_kind_names[EVENT_KINDS];

/* It owns all that it points to. */
struct event {
    json_t *entry; /* with its PDUs in hex */
    json_int_t number;
    int64_t arrival_unix_us;
    int64_t held_until_unix_us; /* what a fault delays leaves only then; otherwise 0 */
    enum event_kind kind;
    bool is_malformed;      /* the protocol refuses it, so the fields below cannot be relied on */
    struct octets pdu;      /* empty over REST */
    bool has_identity;      /* the message has an identifier and a serial number */
    struct message message; /* of a kill, only those two */
    bool has_type;          /* SABP can ask for a primary notification without one */
    bool has_old_serial;
    uint16_t old_serial;     /* of the message that a SABP write replaces */
    json_t *text, *language; /* strings, or NULL. A write can carry a text that it does not have
                                broadcast: see `message.has_text` */
    bool has_cells;          /* over REST, a request can leave them to its warning */
    struct cell_set cells;

    /* Set by repeats_add(): the number of the request that this one repeats, or 0. */
    json_int_t reload_of, retry_of;
};

struct event *event_new(json_t *entry, const struct cell_map *map);
void event_free(struct event *event);

bool event_is_request(const struct event *event);
bool event_is_on(const struct event *event, const char *interface);
/* Whether they came from one host to one of the RNCs, MMEs and eNBs that pwsd plays. */
bool event_same_route(const struct event *a, const struct event *b);
/* A new copy of an entry, with its PDUs decoded as the daemon would. */
json_t *entry_decoded(const json_t *entry);
