#include "cbc_if/sbcap/server.h"

#include "cbc_if/sbcap/correction.h"
#include "cbc_if/sbcap/procedures.h"
#include "lib/net/link_backend.h"
#include "proto/core/sbcap.h"

/* An association gets lost warning indications only once it is this old. So a short one from the
 * same address, such as pwsctl's, does not take those of a CBC. */
#define RESEND_AFTER_US (3 * SECOND_US)

struct association {
    struct incoming_cbc incoming; /* first, so that a pointer to its peer points to this too */
    struct cbc_connection connection;
    struct timer resend_timer; /* for the warning indications that its CBC has lost */
};

/* ---- Restart and failure indications ---- */

/* Returns false if there is more to note than one turn of the loop allows. */
static bool note_some_arrivals(struct sbcap_server *server)
{
    uint64_t arrived_number = known_cbcs_arrived_number(&server->known_cbcs);
    return change_list_note_arrival(&server->changes, arrived_number, monotonic_us());
}

static void note_arrivals_soon(struct sbcap_server *server)
{
    if (!timer_pending(&server->arrival_timer))
        timer_in(&server->arrival_timer, 0);
}

static void on_arrival_timer(void *server)
{
    if (!note_some_arrivals(server))
        note_arrivals_soon(server);
}

static void on_sender_ran(struct peer *peer)
{
    struct sbcap_server *server = peer->owner;
    if (peer->sender.progress.arrived_number > server->changes.arrived_number)
        note_arrivals_soon(server);
}

void sbcap_server_wake(struct sbcap_server *server)
{
    struct peer *peer;
    LIST_FOREACH (peer, server->listener.connected, siblings)
        if (peer->interface == INTERFACE_SBCAP)
            peer_wake_sender(peer);
}

/* ---- Write-Replace and Stop Warning Indications ---- */

/* An initiating message starts with a zero octet and its procedure code. */
static bool is_warning_indication(struct octets pdu)
{
    if (pdu.size < 2 || pdu.data[0] != 0)
        return false;
    return pdu.data[1] == SBCAP_WRITE_REPLACE_INDICATION || pdu.data[1] == SBCAP_STOP_INDICATION;
}

/* The history shows `remark` after the message's name. Takes the indication over. */
static void send_as_own_exchange(struct peer *peer, struct warning_indication *indication,
                                 const char *remark)
{
    uint8_t procedure = indication->pdu.data[1];
    struct exchange exchange = peer_begin_exchange(peer, (struct octets){0});
    exchange.has_message = true;
    exchange.message_id = indication->message_id;
    exchange.serial = indication->serial;
    exchange.warning_id = indication->warning_id;
    exchange_add_answer(&exchange, octets_copy(indication->pdu));
    exchange_summarise(&exchange, "%s, %s", ap_message(&sbcap, AP_INITIATING, procedure)->name,
                       remark);
    peer_send_now(peer, &exchange);
    peer_track(peer, indication);
}

/* Sends one in each turn of the loop, as each may name thousands of cells. */
static void on_resend_timer(void *user)
{
    struct association *association = user;
    struct peer *peer = &association->incoming.peer;
    struct warning_indication *indication = known_cbc_take_lost(&association->connection);
    if (!indication)
        return;
    if (warning_indication_correct(indication, peer->context->services->network, 0) ==
        CORRECTION_EMPTIED)
        warning_indication_free(indication);
    else
        send_as_own_exchange(peer, indication, "sent again");
    timer_in(&association->resend_timer, 0);
}

static void resend_when_old_enough(struct association *association)
{
    int64_t old_enough_us = association->connection.since_us + RESEND_AFTER_US;
    if (!timer_pending(&association->resend_timer))
        timer_at(&association->resend_timer, MAX(old_enough_us, monotonic_us()));
}

/* The indication may not have reached the peer of this name. Takes it over. */
static void keep_for_resending(struct sbcap_server *server, const char *peer_name,
                               struct warning_indication *indication)
{
    struct known_cbc *cbc = known_cbcs_find(&server->known_cbcs, peer_name);
    if (!cbc) {
        warning_indication_free(indication);
        return;
    }
    known_cbc_keep_lost(cbc, indication);
    struct peer *peer;
    LIST_FOREACH (peer, server->listener.connected, siblings) {
        if (peer->interface != INTERFACE_SBCAP)
            continue;
        struct association *association = (struct association *)peer;
        if (association->connection.cbc == cbc)
            resend_when_old_enough(association);
    }
}

static void on_warning_indication_lost(struct peer *peer, struct warning_indication *indication)
{
    keep_for_resending(peer->owner, peer->name, indication);
}

/* ---- Answers ---- */

/* These wait for the store. Cells may change meanwhile, and the link may go down. */
struct waiting_answers {
    struct sbcap_server *server;
    struct link *link;           /* held; its user is NULL once it is down */
    uint64_t last_change_number; /* when they began to wait */
    struct exchange exchange;
};

/* Returns whether it had to be corrected. */
static bool correct_after_wait(const struct waiting_answers *waiting,
                               struct warning_indication *indication)
{
    const struct change_list *changes = &waiting->server->changes;
    if (changes->last_number <= waiting->last_change_number)
        return false;
    return warning_indication_correct(indication, changes->network, waiting->last_change_number) !=
           CORRECTION_NONE;
}

static void send_warning_indication(const struct waiting_answers *waiting, struct octets pdu)
{
    struct warning_indication *indication = warning_indication_new(&waiting->exchange, pdu);
    struct peer *peer = *link_user(waiting->link);
    if (!peer) {
        keep_for_resending(waiting->server, waiting->exchange.peer, indication);
    } else if (correct_after_wait(waiting, indication)) {
        peer->sent--; /* it was counted with its request, and is about to be counted again */
        send_as_own_exchange(peer, indication,
                             "sent in place of the request's, as cells had changed");
    } else {
        link_send(peer->link, indication->pdu);
        peer_track(peer, indication);
    }
}

static void send_answers(void *argument)
{
    struct waiting_answers *waiting = argument;
    for (size_t i = 0; i < waiting->exchange.answer_count; i++) {
        struct octets answer = waiting->exchange.answers[i];
        if (is_warning_indication(answer))
            send_warning_indication(waiting, answer);
        else
            link_send(waiting->link, answer);
    }
    link_release(waiting->link);
    exchange_free(&waiting->exchange);
    free(waiting);
}

/* As peer_finish_exchange(), but it sees to the warning indications among the answers. */
static void finish_exchange(struct peer *peer, struct exchange *exchange)
{
    struct sbcap_server *server = peer->owner;
    const struct daemon_services *services = peer->context->services;
    peer_add_to_history(peer, exchange);
    struct waiting_answers waiting = {server, peer->link, server->changes.last_number, *exchange};
    link_hold(waiting.link);
    services->when_stored(services->user, send_answers, new_copy(&waiting, sizeof waiting));
}

/* ---- The links ---- */

static const struct peer_indicating indicating = {
    .patience_us = NEVER,
    .sender_ran = on_sender_ran,
    .warning_indication_lost = on_warning_indication_lost,
};

static void on_up(struct link *link)
{
    struct sbcap_server *server = link_owner(link);
    if (!incoming_find_place(&server->listener, link))
        return;
    struct association *association = NEW(struct association);
    struct peer *peer = &association->incoming.peer;
    incoming_up(&association->incoming, &server->listener, link);
    peer->owner = server;
    known_cbcs_connect(&server->known_cbcs, peer->name, &association->connection,
                       &peer->sender.progress, monotonic_us());
    association->resend_timer = (struct timer){.fire = on_resend_timer, .user = association};
    timer_in(&association->resend_timer, RESEND_AFTER_US);
    peer_start_indicating(peer, &server->changes, &indicating);
}

static void on_message(struct link *link, struct octets message, uint32_t ppid)
{
    struct incoming_cbc *cbc = *link_user(link);
    struct exchange exchange = incoming_begin_exchange(cbc, message);
    if (ppid == sbcap.ppid || ppid == 0) { /* some CBCs set none */
        sbcap_handle(cbc->peer.context->services, &exchange);
    } else {
        exchange.trouble = true;
        exchange_summarise(&exchange, "ignored a message with PPID %u, which is neither 24 nor 0",
                           ppid);
    }
    finish_exchange(&cbc->peer, &exchange);
}

static void on_down(struct link *link, const char *why)
{
    struct association *association = *link_user(link);
    if (!association) /* it found no place */
        return;
    incoming_down(&association->incoming, why);
    known_cbcs_disconnect(&association->connection, monotonic_us());
    note_arrivals_soon(association->incoming.peer.owner);
    timer_stop(&association->resend_timer);
    free(association);
}

bool sbcap_server_open(struct sbcap_server *server, struct peer_context *context,
                       struct peer_list *connected, const struct service *service,
                       struct problem *problem)
{
    *server = (struct sbcap_server){
        .listener = {.context = context, .interface = INTERFACE_SBCAP, .connected = connected},
        .changes = {.network = context->services->network, .interface = INTERFACE_SBCAP},
        .arrival_timer = {.fire = on_arrival_timer, .user = server}};
    const struct link_spec spec = {.name = sbcap.name,
                                   .transport = context->sctp_transport,
                                   .ppid = sbcap.ppid,
                                   .owner = server,
                                   .up = on_up,
                                   .message = on_message,
                                   .down = on_down};
    return cbc_listener_open(&server->listener, spec, service, problem);
}

void sbcap_server_close(struct sbcap_server *server)
{
    cbc_listener_close(&server->listener);
    while (!note_some_arrivals(server))
        continue;
    timer_stop(&server->arrival_timer);
    known_cbcs_free(&server->known_cbcs);
    change_list_free(&server->changes);
}
