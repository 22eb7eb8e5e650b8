#include "cbc_if/links/incoming.h"

#include "lib/log_repeats.h"
#include "lib/net/listener.h"

/* Beyond CBC_LINKS_MAX, for links that are being closed and for a newcomer to be looked at. */
#define SPARE_LINKS 8

bool cbc_listener_open(struct cbc_listener *listener, struct link_spec spec,
                       const struct service *service, struct problem *problem)
{
    if (!service->enabled)
        return true;
    spec.endpoint = service->listen;
    spec.allowed = &service->allow;
    spec.links_max = CBC_LINKS_MAX + SPARE_LINKS;
    listener->listener = listener_open(&spec, problem);
    return listener->listener != NULL;
}

void cbc_listener_close(struct cbc_listener *listener)
{
    listener_close(listener->listener);
    listener->listener = NULL;
}

static bool holds_place(const struct peer *peer, const struct cbc_listener *listener)
{
    const struct incoming_cbc *cbc = (const struct incoming_cbc *)peer;
    return peer->interface == listener->interface && !cbc->is_evicted;
}

/* The places that are held from this IP address, or with NULL from any. */
static size_t count_places(const struct cbc_listener *listener, const char *host)
{
    size_t count = 0;
    const struct peer *peer;
    TAILQ_FOREACH (peer, &listener->context->incoming_cbcs, siblings) {
        const struct incoming_cbc *cbc = (const struct incoming_cbc *)peer;
        count += holds_place(peer, listener) && (!host || strcmp(cbc->host, host) == 0);
    }
    return count;
}

/* Of the address that holds the most places, the CBC that has been quiet for longest. NULL if that
 * address would then hold fewer places than the newcomer's. */
static struct incoming_cbc *choose_to_evict(const struct cbc_listener *listener,
                                            const char *newcomer)
{
    size_t newcomers_places = count_places(listener, newcomer);
    /* No other address can hold more than half, so a flood of connections is spared the search. */
    if (newcomers_places >= CBC_LINKS_MAX / 2)
        return NULL;
    struct incoming_cbc *chosen = NULL;
    size_t most_places = newcomers_places + 2;
    struct peer *peer;
    TAILQ_FOREACH (peer, &listener->context->incoming_cbcs, siblings) {
        if (!holds_place(peer, listener))
            continue;
        struct incoming_cbc *cbc = (struct incoming_cbc *)peer;
        size_t places = count_places(listener, cbc->host);
        bool is_quieter = !chosen || cbc->heard_us < chosen->heard_us;
        if (places > most_places || (places == most_places && is_quieter)) {
            chosen = cbc;
            most_places = places;
        }
    }
    return chosen;
}

static void close_for_crowding(struct link *link, enum interface interface, const char *outcome)
{
    const char *name = interface_names[interface];
    link_close(link, "too many connections");
    log_repeating((struct log_kind){.name = name, .detail = outcome}, LOG_WARNING,
                  (struct log_subject){.peer = link_peer(link)}, "%s %s: too many connections",
                  name, outcome);
}

/* One address may use every place, but only until another needs one. */
bool incoming_find_place(const struct cbc_listener *listener, struct link *link)
{
    if (count_places(listener, NULL) < CBC_LINKS_MAX)
        return true;
    char host[INET6_ADDRSTRLEN];
    struct incoming_cbc *evicted = choose_to_evict(listener, link_peer_host(link, host));
    if (!evicted) {
        close_for_crowding(link, listener->interface, "refused");
        return false;
    }
    evicted->is_evicted = true;
    close_for_crowding(evicted->peer.link, listener->interface,
                       "closed to make room for another host");
    return true;
}

void incoming_up(struct incoming_cbc *cbc, const struct cbc_listener *listener, struct link *link)
{
    *cbc = (struct incoming_cbc){
        .peer = {.context = listener->context, .interface = listener->interface},
        .heard_us = monotonic_us()};
    struct peer *peer = &cbc->peer;
    link_peer_host(link, cbc->host);
    peer_name_format(peer->name, link_peer(link), listener->own_name);
    TAILQ_INSERT_HEAD(&peer->context->incoming_cbcs, peer, siblings);
    peer_up(peer, link, PEER_UP);
    log_about(LOG_DEBUG, (struct log_subject){.peer = peer->name}, "%s connected",
              interface_names[peer->interface]);
}

struct exchange incoming_begin_exchange(struct incoming_cbc *cbc, struct octets request)
{
    struct exchange exchange = peer_begin_exchange(&cbc->peer, request);
    cbc->heard_us = exchange.arrival_us;
    return exchange;
}

void incoming_down(struct incoming_cbc *cbc, const char *why)
{
    struct peer *peer = &cbc->peer;
    log_about(LOG_DEBUG, (struct log_subject){.peer = peer->name}, "%s disconnected: %s",
              interface_names[peer->interface], why);
    TAILQ_REMOVE(&peer->context->incoming_cbcs, peer, siblings);
    peer_down(peer, PEER_ABSENT);
}
