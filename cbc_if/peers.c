/* What every peer's link does: answers in order once they are stored, and telling the news. */
#include "cbc_if/cbc_if.h"

#define TCP_PATIENCE_US (30 * SECOND_US)

/* Something that waits for the store. The link is held, and names its peer while it is up. */
struct pending {
    struct cbc_if *cbc;
    struct link *link;
    uint64_t news_number; /* the last when it began to wait */
    struct exchange exchange;
};

void peer_up(struct peer *peer, struct link *link)
{
    peer->link = link;
    peer->since_unix_us = unix_us();
    *link_user(link) = peer;
}

void peer_down(struct peer *peer)
{
    peer_stop_telling(peer, link_ended_in_order(peer->link));
    *link_user(peer->link) = NULL;
    peer->link = NULL;
    peer->awaits_store = false;
}

struct exchange peer_exchange(struct peer *peer, struct octets request)
{
    struct exchange x = {.interface = peer->interface,
                         .request = request,
                         .arrival_us = monotonic_us(),
                         .arrival_unix_us = unix_us()};
    memcpy(x.peer, peer->name, sizeof x.peer);
    peer->received += request.size > 0;
    /* A request brings an acknowledgement with it, and a busy link has no other idle moment. */
    if (request.size && peer->is_telling)
        telling_check(&peer->telling, x.arrival_us);
    return x;
}

static uint64_t send_now(void *user, struct exchange *x)
{
    struct peer *peer = user;
    const struct core *core = &peer->cbc->core;
    uint64_t number = core->record(core->user, x);
    link_send(peer->link, x->answers[0]);
    peer->sent++;
    exchange_free(x);
    return number;
}

static void carry(struct peer *peer, struct receipt *receipt)
{
    telling_carry(&peer->telling, receipt, monotonic_us());
    peer_tell(peer);
}

void peer_send_receipt(struct peer *peer, struct receipt *receipt, const char *remark)
{
    struct exchange x = peer_exchange(peer, (struct octets){0});
    receipt_describe(receipt, &x);
    exchange_summarise(&x, ", %s", remark);
    send_now(peer, &x);
    carry(peer, receipt);
}

static void send_first_receipt(const struct pending *pending, struct receipt *receipt)
{
    struct cbc_if *cbc = pending->cbc;
    struct peer *peer = *link_user(pending->link);
    if (!peer) {
        sbcap_receipt_lost(cbc, pending->exchange.peer, receipt);
    } else if (cbc->sbcap_news.last_number > pending->news_number &&
               receipt_correct(receipt, cbc->core.network, pending->news_number) != RECEIPT_TRUE) {
        peer->sent--; /* it was counted with its request */
        peer_send_receipt(peer, receipt, "sent in place of the request's, as cells had changed");
    } else {
        link_send(peer->link, receipt->pdu);
        carry(peer, receipt);
    }
}

static void wait_for_store(struct peer *peer, struct pending pending, void (*done)(void *pending))
{
    const struct core *core = &peer->cbc->core;
    pending.cbc = peer->cbc;
    pending.link = peer->link;
    link_hold(peer->link);
    core->when_stored(core->user, done, new_copy(&pending, sizeof pending));
}

static void pending_free(struct pending *pending)
{
    link_release(pending->link);
    exchange_free(&pending->exchange);
    free(pending);
}

static void send_answers(void *argument)
{
    struct pending *pending = argument;
    for (size_t i = 0; i < pending->exchange.answer_count; i++) {
        struct receipt *receipt = receipt_new(&pending->exchange, i);
        if (receipt)
            send_first_receipt(pending, receipt);
        else
            link_send(pending->link, pending->exchange.answers[i]);
    }
    pending_free(pending);
}

void peer_conclude(struct peer *peer, struct exchange *x)
{
    struct cbc_if *cbc = peer->cbc;
    peer->sent += x->answer_count;
    cbc->core.record(cbc->core.user, x);
    /* Queries wait their turn too, so that answers keep the order of their requests. */
    wait_for_store(peer,
                   (struct pending){.news_number = cbc->sbcap_news.last_number, .exchange = *x},
                   send_answers);
}

/* The answers from before that news have left, so a restart cannot overtake a write that it has
 * undone. Nothing was encoded while it waited. */
static void clear_news(void *argument)
{
    struct pending *pending = argument;
    struct peer *peer = *link_user(pending->link);
    if (peer) {
        peer->telling.cleared_number = pending->news_number;
        peer_tell(peer);
        peer->awaits_store = false;
    }
    pending_free(pending);
}

static void on_telling_timer(void *user)
{
    struct peer *peer = user;
    struct telling *telling = &peer->telling;
    if (!peer->awaits_store && telling->cleared_number < telling->news->last_number) {
        peer->awaits_store = true;
        wait_for_store(peer, (struct pending){.news_number = telling->news->last_number},
                       clear_news);
    }
    int64_t now_us = monotonic_us(), next_us = telling_run(telling, now_us);
    if (next_us == NEVER)
        timer_stop(&peer->telling_timer);
    else
        timer_at(&peer->telling_timer, next_us > now_us ? next_us : monotonic_us());
    peer->is_woken = false;
    /* SCTP finds a dead peer by itself, and its links carry answers that hide acknowledgements. */
    if (telling_is_stuck(telling, peer->interface == INTERFACE_SABP ? TCP_PATIENCE_US : NEVER,
                         now_us))
        link_close(peer->link, "the peer does not acknowledge what is sent to it");
    watch_reloads(peer->cbc);
    peer->after_telling(peer);
}

void peer_tell(struct peer *peer)
{
    /* Setting the timer again would put it behind everything else again. */
    if (peer->is_telling && !peer->is_woken)
        timer_in(&peer->telling_timer, 0);
    peer->is_woken = peer->is_telling;
}

static struct exchange begin(void *peer)
{
    return peer_exchange(peer, (struct octets){0});
}

static bool is_acknowledged(void *peer)
{
    return link_is_acknowledged(((struct peer *)peer)->link);
}

static void receipt_lost(void *user, struct receipt *receipt)
{
    struct peer *peer = user;
    sbcap_receipt_lost(peer->cbc, peer->name, receipt);
}

void peer_start_telling(struct peer *peer, const struct news *news)
{
    peer->telling.host =
        (struct telling_host){peer, begin, send_now, is_acknowledged, receipt_lost};
    peer->telling.news = news;
    peer->telling.reloads = &peer->cbc->reloads;
    peer->telling_timer = (struct timer){.fire = on_telling_timer, .user = peer};
    peer->is_telling = true;
    telling_start(&peer->telling);
    on_telling_timer(peer); /* ahead of the answer to any request that is waiting */
}

void peer_stop_telling(struct peer *peer, bool ended_in_order)
{
    if (!peer->is_telling)
        return;
    peer->is_telling = peer->is_woken = false;
    timer_stop(&peer->telling_timer);
    telling_end(&peer->telling, ended_in_order, monotonic_us());
    watch_reloads(peer->cbc);
}
