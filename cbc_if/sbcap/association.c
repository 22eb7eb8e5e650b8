#include "cbc_if/sbcap/association.h"

#include "cbc_if/procedures/errors.h"
#include "cbc_if/sbcap/correction.h"
#include "cbc_if/sbcap/procedures.h"
#include "lib/net/link_backend.h"
#include "proto/core/sbcap.h"

/* An association gets lost warning indications only once it is this old. So a short one from the
 * same address, such as pwsctl's, does not take those of a CBC. */
#define RESEND_AFTER_US (3 * SECOND_US)

/* For this long after a long indication, an Error Indication is put down to its size. */
#define LONG_BLAMED_US (10 * SECOND_US)
#define ONE_PACKET_CELLS 150 /* in an indication, unless they have many TAIs */

/* ---- Restart and failure indications ---- */

static uint64_t arrived_number(const void *known_cbcs)
{
    return known_cbcs_arrived_number(known_cbcs);
}

static void on_sender_ran(struct peer *peer)
{
    const struct sbcap_association *association = peer->owner;
    struct sbcap_pool *pool = association->pool;
    if (peer->sender.progress.arrived_number > pool->changes.arrived_number)
        arrivals_note_soon(&pool->arrivals);
}

void sbcap_pool_wake(struct sbcap_pool *pool)
{
    struct sbcap_association *association;
    LIST_FOREACH (association, &pool->associations, siblings)
        peer_wake_sender(association->peer);
}

/* ---- Write-Replace and Stop Warning Indications ---- */

static bool is_warning_indication(struct octets pdu)
{
    return is_initiating(pdu, SBCAP_WRITE_REPLACE_INDICATION) ||
           is_initiating(pdu, SBCAP_STOP_INDICATION);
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
    outbox_send_now(peer, &exchange);
    peer_track(peer, indication);
}

/* Sends one in each turn of the loop, as each may name thousands of cells. */
static void on_resend_timer(void *user)
{
    struct sbcap_association *association = user;
    struct peer *peer = association->peer;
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

static void resend_when_old_enough(struct sbcap_association *association)
{
    int64_t old_enough_us = association->connection.since_us + RESEND_AFTER_US;
    if (!timer_pending(&association->resend_timer))
        timer_at(&association->resend_timer, MAX(old_enough_us, monotonic_us()));
}

/* The indication may not have reached the CBC, which is NULL if it has been forgotten. Takes the
 * indication over. */
static void keep_for_resending(struct sbcap_pool *pool, struct known_cbc *cbc,
                               struct warning_indication *indication)
{
    if (!cbc) {
        warning_indication_free(indication);
        return;
    }
    known_cbc_keep_lost(cbc, indication);
    struct sbcap_association *association;
    LIST_FOREACH (association, &pool->associations, siblings)
        if (association->connection.cbc == cbc)
            resend_when_old_enough(association);
}

static void on_warning_indication_lost(struct peer *peer, struct warning_indication *indication)
{
    const struct sbcap_association *association = peer->owner;
    keep_for_resending(association->pool, association->connection.cbc, indication);
}

/* ---- Answers ---- */

/* These wait for the store, and perhaps for a delay. Cells may change meanwhile, and the link may
 * go down. */
struct waiting_answers {
    struct outgoing outgoing; /* first, so that the outbox's pointer is to both */
    struct sbcap_pool *pool;
    uint64_t last_change_number; /* when they began to wait */
    char cbc_address[ENDPOINT_TEXT_SIZE];
};

/* Returns whether it had to be corrected. */
static bool correct_after_wait(const struct waiting_answers *waiting,
                               struct warning_indication *indication)
{
    const struct change_list *changes = &waiting->pool->changes;
    if (changes->last_number <= waiting->last_change_number)
        return false;
    return warning_indication_correct(indication, changes->network, waiting->last_change_number) !=
           CORRECTION_NONE;
}

/* `peer` is NULL if the link has ended. */
static void send_warning_indication(const struct waiting_answers *waiting, struct peer *peer,
                                    struct octets pdu)
{
    struct warning_indication *indication =
        warning_indication_new(&waiting->outgoing.exchange, pdu);
    if (!peer) {
        keep_for_resending(waiting->pool,
                           known_cbcs_find(&waiting->pool->known_cbcs, waiting->cbc_address),
                           indication);
    } else if (correct_after_wait(waiting, indication)) {
        peer->sent--; /* it was counted with its request, and is about to be counted again */
        send_as_own_exchange(peer, indication,
                             "sent in place of the request's, as cells had changed");
    } else {
        link_send(peer->link, indication->pdu);
        peer_track(peer, indication);
    }
}

/* An indication that a fault has altered is neither corrected nor sent again. */
static void send_answer(struct outgoing *outgoing, struct peer *peer, size_t index)
{
    const struct exchange *exchange = &outgoing->exchange;
    struct octets answer = exchange->answers[index];
    bool has_altered_indications =
        exchange_has_fault(exchange, FAULT_ALTER) && exchange->injection.first_touched > 0;
    if (is_warning_indication(answer) && !has_altered_indications)
        send_warning_indication((struct waiting_answers *)outgoing, peer, answer);
    else if (peer)
        link_send(peer->link, answer);
}

/* As peer_finish_exchange(), but it sees to the warning indications among the answers. */
static void finish_exchange(const struct sbcap_association *association, struct exchange *exchange)
{
    struct waiting_answers *waiting = NEW(struct waiting_answers);
    waiting->outgoing.send = send_answer;
    waiting->pool = association->pool;
    waiting->last_change_number = association->pool->changes.last_number;
    memcpy(waiting->cbc_address, association->connection.cbc->address, sizeof waiting->cbc_address);
    outbox_send_when_stored(association->peer, exchange, &waiting->outgoing);
}

/* A CBC that reads a long indication in pieces answers each piece with an Error Indication. */
static void blame_long_indication(const struct sbcap_association *association,
                                  struct exchange *exchange)
{
    const struct peer *peer = association->peer;
    uint32_t fewer_cells = MIN(howmany(association->mme->indication_cells, 2), ONE_PACKET_CELLS);
    bool is_recent = exchange->arrival_us < peer->long_indication_us + LONG_BLAMED_US;
    if (peer->long_indication_octets && is_recent &&
        is_initiating(exchange->request, sbcap.error_indication))
        exchange_summarise(exchange,
                           "; it follows an indication of %zu octets, which the CBC may not read "
                           "whole: try indication_cells = %u",
                           peer->long_indication_octets, fewer_cells);
}

void sbcap_association_receive(struct sbcap_association *association, struct exchange *exchange,
                               uint32_t ppid)
{
    const struct peer *peer = association->peer;
    if (ppid == sbcap.ppid || ppid == 0) { /* some CBCs set none */
        sbcap_handle(peer->context->services, exchange, association->mme->indication_cells);
        blame_long_indication(association, exchange);
    } else {
        exchange->trouble = true;
        exchange_summarise(exchange, "ignored a message with PPID %u, which is neither 24 nor 0",
                           ppid);
    }
    finish_exchange(association, exchange);
}

/* ---- Coming and going ---- */

static const struct peer_indicating indicating = {
    .patience_us = NEVER,
    .sender_ran = on_sender_ran,
    .warning_indication_lost = on_warning_indication_lost,
};

void sbcap_association_up(struct sbcap_association *association, const char *cbc_address)
{
    struct sbcap_pool *pool = association->pool;
    struct peer *peer = association->peer;
    peer->owner = association;
    LIST_INSERT_HEAD(&pool->associations, association, siblings);
    known_cbcs_connect(&pool->known_cbcs, cbc_address, &association->connection,
                       &peer->sender.progress, monotonic_us());
    association->resend_timer = (struct timer){.fire = on_resend_timer, .user = association};
    timer_in(&association->resend_timer, RESEND_AFTER_US);
    peer->sender.cells_max = &association->mme->indication_cells;
    peer_start_indicating(peer, &indicating);
}

void sbcap_association_down(struct sbcap_association *association)
{
    LIST_REMOVE(association, siblings);
    known_cbcs_disconnect(&association->connection, monotonic_us());
    arrivals_note_soon(&association->pool->arrivals);
    timer_stop(&association->resend_timer);
}

void sbcap_pool_open(struct sbcap_pool *pool, struct network *network)
{
    *pool = (struct sbcap_pool){.changes = {.network = network, .interface = INTERFACE_SBCAP}};
    arrivals_open(&pool->arrivals, &pool->changes, arrived_number, &pool->known_cbcs);
}

void sbcap_pool_close(struct sbcap_pool *pool)
{
    arrivals_close(&pool->arrivals);
    known_cbcs_free(&pool->known_cbcs);
    change_list_free(&pool->changes);
}
