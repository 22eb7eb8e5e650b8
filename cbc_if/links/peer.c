#include "cbc_if/links/peer.h"

#include <stdio.h>

#include "lib/net/dialer.h"
#include "lib/net/link_backend.h"

const char *const peer_state_names[PEER_STATES] = {
    [PEER_UP] = "up", [PEER_SETTING_UP] = "setting_up", [PEER_DOWN] = "down", [PEER_IDLE] = "idle"};

static bool should_be_up(enum peer_state state)
{
    return state != PEER_ABSENT && state != PEER_IDLE;
}

void peer_set_state(struct peer *peer, enum peer_state state)
{
    enum peer_state before = peer->state;
    size_t *counts = peer->context->peer_counts[peer->interface];
    counts[before] -= before != PEER_ABSENT;
    counts[state] += state != PEER_ABSENT;
    peer->state = state;
    if (state == PEER_UP)
        peer->failure = NULL;
    if (peer->watch)
        watch_count(peer->watch, should_be_up(state) - should_be_up(before),
                    (state == PEER_UP) - (before == PEER_UP));
}

void peer_up(struct peer *peer, struct link *link, enum peer_state state)
{
    peer->link = link;
    peer->since_unix_us = unix_us();
    *link_user(link) = peer;
    outbox_open(peer);
    peer_set_state(peer, state);
}

void peer_down(struct peer *peer, enum peer_state state)
{
    peer_stop_indicating(peer, link_ended_in_order(peer->link));
    outbox_close(peer);
    *link_user(peer->link) = NULL;
    peer->link = NULL;
    peer->changes_await_store = false;
    peer_set_state(peer, state);
}

void peer_set_refusal(struct peer *peer, const char *cause)
{
    struct watch *watch = peer->watch;
    watch->refused_links -= peer->refusal != NULL;
    watch->refused_links += cause != NULL;
    peer->refusal = cause;
    if (cause)
        watch->refusal = cause;
}

void peer_note_failure(struct peer *peer, const char *node, const char *why)
{
    char text[HEALTH_CAUSE_SIZE];
    peer->failure = why;
    peer->context->link_failures[peer->interface]++;
    watch_failure(peer->watch, node, peer_error(peer, text));
}

/* A peer may hang up after it has refused, and then the refusal says more. */
const char *peer_error(const struct peer *peer, char text[HEALTH_CAUSE_SIZE])
{
    if (peer->refusal) {
        snprintf(text, HEALTH_CAUSE_SIZE, "set-up refused: %s", peer->refusal);
        return text;
    }
    return !peer->failure && peer->dialer ? dialer_error(peer->dialer) : peer->failure;
}

/* ---- Exchanges ---- */

struct exchange peer_begin_exchange(struct peer *peer, struct octets request)
{
    struct exchange exchange = {.interface = peer->interface,
                                .request = request,
                                .arrival_us = monotonic_us(),
                                .arrival_unix_us = unix_us(),
                                .injection.rules = &peer->context->faults};
    memcpy(exchange.peer, peer->name, sizeof exchange.peer);
    if (request.size) {
        peer->received++;
        /* A request brings an acknowledgement with it. On a busy link, this is the only moment at
         * which all that was sent can be acknowledged. */
        if (peer->indicating)
            sender_check_acknowledged(&peer->sender, exchange.arrival_us);
    }
    return exchange;
}

void peer_finish_exchange(struct peer *peer, struct exchange *exchange)
{
    outbox_send_when_stored(peer, exchange, NEW(struct outgoing));
}

/* ---- Indications ---- */

/* Changes wait for the store behind the answers that came before them. Otherwise a restart could
 * overtake the answer to a write that it has undone. Nothing is encoded until they have waited. */
struct waiting_changes {
    struct link *link; /* held; its user is NULL if it has gone down meanwhile */
    uint64_t last_number;
};

static void make_changes_sendable(void *argument)
{
    struct waiting_changes *waiting = argument;
    struct peer *peer = *link_user(waiting->link);
    if (peer) {
        peer->sender.sendable_number = waiting->last_number;
        peer_wake_sender(peer);
        peer->changes_await_store = false;
    }
    link_release(waiting->link);
    free(waiting);
}

static void queue_new_changes(struct peer *peer)
{
    const struct daemon_services *services = peer->context->services;
    struct waiting_changes waiting = {peer->link, peer->sender.changes->last_number};
    if (peer->changes_await_store || peer->sender.sendable_number >= waiting.last_number)
        return;
    peer->changes_await_store = true;
    link_hold(waiting.link);
    services->when_stored(services->user, make_changes_sendable,
                          new_copy(&waiting, sizeof waiting));
}

static void run_sender(void *user)
{
    struct peer *peer = user;
    const struct peer_indicating *indicating = peer->indicating;
    queue_new_changes(peer);
    int64_t now_us = monotonic_us();
    int64_t next_us = sender_run(&peer->sender, now_us);
    if (next_us == NEVER)
        timer_stop(&peer->sender_timer);
    else
        timer_at(&peer->sender_timer, next_us > now_us ? next_us : monotonic_us());
    peer->is_sender_woken = false;
    /* The peer cannot acknowledge what a fault holds back. */
    int64_t held_us = MAX(peer->outbox.last_due_us - peer->sender.unacknowledged_since_us, 0);
    if (sender_is_stuck(&peer->sender, indicating->patience_us + held_us, now_us))
        link_close(peer->link, "the peer does not acknowledge what is sent to it");
    peer_context_watch_reloads(peer->context);
    indicating->sender_ran(peer);
}

void peer_wake_sender(struct peer *peer)
{
    /* To set the timer a second time would put it behind all other work once more. */
    if (!peer->indicating || peer->is_sender_woken)
        return;
    peer->is_sender_woken = true;
    timer_in(&peer->sender_timer, 0);
}

void peer_track(struct peer *peer, struct warning_indication *indication)
{
    sender_track(&peer->sender, indication, monotonic_us());
    peer_wake_sender(peer);
}

static struct exchange begin_unasked(void *peer)
{
    return peer_begin_exchange(peer, (struct octets){0});
}

static uint64_t send_unasked(void *peer, struct exchange *exchange)
{
    return outbox_send_now(peer, exchange);
}

static bool is_acknowledged(void *user)
{
    struct peer *peer = user;
    return !peer->outbox.held_unasked && !peer->outbox.is_aborting &&
           link_is_acknowledged(peer->link);
}

static void on_warning_indication_lost(void *user, struct warning_indication *indication)
{
    struct peer *peer = user;
    peer->indicating->warning_indication_lost(peer, indication);
}

void peer_start_indicating(struct peer *peer, const struct peer_indicating *indicating)
{
    peer->sender.link = (struct sender_link){.user = peer,
                                             .begin = begin_unasked,
                                             .send = send_unasked,
                                             .is_acknowledged = is_acknowledged,
                                             .warning_indication_lost = on_warning_indication_lost};
    peer->sender.reloads = &peer->context->reloads;
    peer->sender_timer = (struct timer){.fire = run_sender, .user = peer};
    peer->indicating = indicating;
    sender_start(&peer->sender);
    run_sender(peer); /* at once, to go ahead of the answer to any request that is waiting */
}

void peer_stop_indicating(struct peer *peer, bool ended_in_order)
{
    if (!peer->indicating)
        return;
    timer_stop(&peer->sender_timer);
    sender_stop(&peer->sender, ended_in_order, monotonic_us());
    peer->indicating = NULL;
    peer->is_sender_woken = false;
    peer_context_watch_reloads(peer->context);
}
