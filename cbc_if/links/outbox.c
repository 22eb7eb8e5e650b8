#include "cbc_if/links/outbox.h"

#include "cbc_if/faults/inject.h"
#include "cbc_if/links/peer.h"

#define ONE_PACKET_OCTETS 1400 /* what is sure to fit on Ethernet, after IP and SCTP */
#define ABORTED "aborted by an injected fault"

static bool is_unasked(const struct outgoing *outgoing)
{
    return !outgoing->exchange.request.size;
}

/* Returns the number of its entry. Its answers count as sent from now. */
static uint64_t add_to_history(struct peer *peer, const struct exchange *exchange)
{
    const struct daemon_services *services = peer->context->services;
    peer->sent += exchange->answer_count;
    for (size_t i = 0; i < exchange->answer_count; i++) {
        struct octets pdu = exchange->answers[i];
        bool is_indication = pdu.data[0] == 0; /* the choice of an initiating message */
        if (is_indication && pdu.size > ONE_PACKET_OCTETS) {
            peer->long_indication_octets = pdu.size;
            peer->long_indication_us = MAX(exchange->arrival_us, exchange->injection.due_us);
        }
    }
    return services->add_to_history(services->user, exchange);
}

/* `peer` is NULL if the link has ended. */
static void send_up_to(struct outgoing *outgoing, struct peer *peer, size_t end)
{
    for (; outgoing->sent_count < end; outgoing->sent_count++) {
        if (outgoing->send)
            outgoing->send(outgoing, peer, outgoing->sent_count);
        else if (peer)
            link_send(peer->link, outgoing->exchange.answers[outgoing->sent_count]);
    }
}

/* Sends all that is left of it, and frees it. */
static void finish(struct outgoing *outgoing, struct peer *peer)
{
    const struct daemon_services *services = outgoing->context->services;
    if (!peer && outgoing->exchange.injection.due_us)
        services->note_unsent(services->user, outgoing->entry_number, outgoing->sent_count);
    send_up_to(outgoing, peer, outgoing->exchange.answer_count);
    exchange_free(&outgoing->exchange);
    free(outgoing);
}

/* ---- Holding back ---- */

static size_t octets_of(const struct outgoing *outgoing)
{
    size_t octets = sizeof *outgoing;
    for (size_t i = 0; i < outgoing->exchange.answer_count; i++)
        octets += outgoing->exchange.answers[i].size;
    return octets;
}

static int64_t due_us(const struct outgoing *outgoing)
{
    return outgoing->exchange.injection.due_us;
}

static void hold(struct peer *peer, struct outgoing *outgoing)
{
    struct outbox *outbox = &peer->outbox;
    struct outgoing *before = TAILQ_LAST(&outbox->held, outgoing_list);
    while (before && due_us(before) > due_us(outgoing))
        before = TAILQ_PREV(before, outgoing_list, queue);
    if (before)
        TAILQ_INSERT_AFTER(&outbox->held, before, outgoing, queue);
    else
        TAILQ_INSERT_HEAD(&outbox->held, outgoing, queue);
    outbox->held_unasked += is_unasked(outgoing);
    outbox->last_due_us = MAX(outbox->last_due_us, due_us(outgoing));
    peer->context->faults.held_octets += octets_of(outgoing);
    timer_at(&outbox->timer, due_us(TAILQ_FIRST(&outbox->held)));
}

static struct outgoing *take_first_held(struct peer *peer)
{
    struct outgoing *first = TAILQ_FIRST(&peer->outbox.held);
    TAILQ_REMOVE(&peer->outbox.held, first, queue);
    peer->outbox.held_unasked -= is_unasked(first);
    peer->context->faults.held_octets -= octets_of(first);
    return first;
}

/* One exchange in each turn of the loop, as thousands may be due together. */
static void on_timer(void *user)
{
    struct peer *peer = user;
    finish(take_first_held(peer), peer);
    if (outbox_holds_any(&peer->outbox))
        timer_at(&peer->outbox.timer, MAX(due_us(TAILQ_FIRST(&peer->outbox.held)), monotonic_us()));
}

bool outbox_holds_any(const struct outbox *outbox)
{
    return !TAILQ_EMPTY(&outbox->held);
}

void outbox_open(struct peer *peer)
{
    peer->outbox = (struct outbox){.timer = {.fire = on_timer, .user = peer}};
    TAILQ_INIT(&peer->outbox.held);
}

void outbox_close(struct peer *peer)
{
    timer_stop(&peer->outbox.timer);
    while (outbox_holds_any(&peer->outbox)) {
        struct outgoing *outgoing = take_first_held(peer);
        peer->sent -= outgoing->exchange.answer_count - outgoing->sent_count;
        finish(outgoing, NULL);
    }
}

/* ---- Sending ---- */

static void send_or_hold(struct outgoing *outgoing, struct peer *peer)
{
    if (peer && exchange_has_fault(&outgoing->exchange, FAULT_ABORT))
        link_close(peer->link, ABORTED);
    if (peer && due_us(outgoing)) {
        send_up_to(outgoing, peer, outgoing->exchange.injection.first_touched);
        hold(peer, outgoing);
    } else {
        finish(outgoing, peer);
    }
}

static void on_stored(void *argument)
{
    struct outgoing *outgoing = argument;
    struct link *link = outgoing->link;
    send_or_hold(outgoing, *link_user(link));
    link_release(link);
}

static void begin(struct peer *peer, struct exchange *exchange, struct outgoing *outgoing)
{
    struct outbox *outbox = &peer->outbox;
    fault_inject(exchange);
    bool is_behind_held = !exchange->request.size && exchange->answer_count &&
                          outbox_holds_any(outbox) &&
                          exchange->injection.due_us < outbox->last_due_us;
    if (is_behind_held) {
        exchange->injection.due_us = outbox->last_due_us;
        exchange_summarise(exchange, "; held behind a delayed message");
    }
    /* The link is read no further, but the answers to earlier requests still go out first. */
    if (exchange_has_fault(exchange, FAULT_ABORT)) {
        outbox->is_aborting = true;
        link_finish(peer->link);
    }
    outgoing->exchange = *exchange;
    outgoing->context = peer->context;
    outgoing->entry_number = add_to_history(peer, exchange);
}

void outbox_send_when_stored(struct peer *peer, struct exchange *exchange,
                             struct outgoing *outgoing)
{
    const struct daemon_services *services = peer->context->services;
    begin(peer, exchange, outgoing);
    outgoing->link = peer->link;
    link_hold(outgoing->link);
    /* Queries wait their turn too, so that answers keep the order of their requests. */
    services->when_stored(services->user, on_stored, outgoing);
}

uint64_t outbox_send_now(struct peer *peer, struct exchange *exchange)
{
    if (peer->outbox.is_aborting) { /* it counts as lost with the link, and is sent on the next */
        exchange_free(exchange);
        return 0;
    }
    struct outgoing *outgoing = NEW(struct outgoing);
    begin(peer, exchange, outgoing);
    uint64_t entry_number = outgoing->entry_number;
    send_or_hold(outgoing, peer);
    return entry_number;
}
