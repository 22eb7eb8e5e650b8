/* The listeners for CBCs, and what every peer's link does with a PDU. */
#include "cbc_if/cbc_if.h"

#include "proto/sabp.h"
#include "proto/sbcap.h"

struct pending {
    struct link *link;
    struct exchange exchange;
};

void peer_up(struct peer *peer, struct link *link)
{
    peer->link = link;
    peer->since_unix_us = unix_us();
    *link_user(link) = peer;
}

struct exchange peer_exchange(struct peer *peer, struct octets request)
{
    struct exchange x = {.interface = peer->interface,
                         .request = request,
                         .arrival_us = monotonic_us(),
                         .arrival_unix_us = unix_us()};
    memcpy(x.peer, peer->name, sizeof x.peer);
    peer->received += request.size > 0;
    return x;
}

static void send_answers(void *argument)
{
    struct pending *pending = argument;
    for (size_t i = 0; i < pending->exchange.answer_count; i++)
        link_send(pending->link, pending->exchange.answers[i]);
    link_release(pending->link);
    exchange_free(&pending->exchange);
    free(pending);
}

uint64_t peer_conclude(struct peer *peer, struct exchange *x)
{
    const struct core *core = &peer->cbc->core;
    struct pending *pending = NEW(struct pending);
    *pending = (struct pending){peer->link, *x};
    peer->sent += x->answer_count;
    link_hold(peer->link);
    uint64_t number = core->record(core->user, x);
    /* Queries wait their turn too, so that answers keep the order of their requests. */
    core->when_stored(core->user, send_answers, pending);
    return number;
}

static void check_reloads(void *user)
{
    struct cbc_if *cbc = user;
    int64_t next_us = reloads_check(&cbc->reloads, &cbc->core, monotonic_us());
    if (next_us != NEVER)
        timer_at(&cbc->reload_timer, next_us);
}

void peer_conclude_restart(struct peer *peer, struct exchange *x, struct cell *const *cells,
                           size_t count)
{
    struct cbc_if *cbc = peer->cbc;
    reloads_expect(&cbc->reloads, x, peer_conclude(peer, x), cells, count);
    if (!timer_pending(&cbc->reload_timer))
        check_reloads(cbc);
}

void peer_indicate(struct peer *peer, const struct indication *indication)
{
    struct exchange x = peer_exchange(peer, (struct octets){0});
    indication_encode(&x, indication);
    if (indication->restart)
        peer_conclude_restart(peer, &x, indication->cells, indication->count);
    else
        peer_conclude(peer, &x);
}

static struct peer *sbcap_peer_from(struct peer *peer)
{
    while (peer && peer->interface != INTERFACE_SBCAP)
        peer = LIST_NEXT(peer, siblings);
    return peer;
}

static void sbcap_tell(struct cbc_if *cbc, const struct node *node)
{
    struct peer *first = sbcap_peer_from(LIST_FIRST(&cbc->cbcs));
    struct indication indication;
    while (first && indication_take(&indication, node, AUDIENCE_SBCAP))
        for (struct peer *peer = first; peer; peer = sbcap_peer_from(LIST_NEXT(peer, siblings)))
            peer_indicate(peer, &indication);
}

static struct peer *accept_peer(struct link *link, enum interface interface)
{
    struct peer *peer = NEW(struct peer);
    *peer = (struct peer){.cbc = link_owner(link), .interface = interface, .ready = true};
    snprintf(peer->name, sizeof peer->name, "%s", link_peer(link));
    LIST_INSERT_HEAD(&peer->cbc->cbcs, peer, siblings);
    peer_up(peer, link);
    log_about(LOG_DEBUG, (struct subject){.peer = peer->name}, "%s connected",
              interface_names[interface]);
    return peer;
}

static void on_sabp_up(struct link *link)
{
    accept_peer(link, INTERFACE_SABP);
}

static void on_sbcap_up(struct link *link)
{
    struct cbc_if *cbc = accept_peer(link, INTERFACE_SBCAP)->cbc;
    for (size_t i = 0; i < cbc->core.network->node_count; i++)
        sbcap_tell(cbc, cbc->core.network->nodes[i]);
}

static void on_message(struct link *link, struct octets message, uint32_t ppid)
{
    struct peer *peer = *link_user(link);
    struct exchange x = peer_exchange(peer, message);
    if (peer->interface == INTERFACE_SABP) {
        sabp_handle(&peer->cbc->core, &x);
    } else if (ppid == sbcap.ppid || ppid == 0) { /* some CBCs set none */
        sbcap_handle(&peer->cbc->core, &x);
    } else {
        x.trouble = true;
        exchange_summarise(&x, "ignored a message with PPID %u, which is neither 24 nor 0", ppid);
    }
    peer_conclude(peer, &x);
}

static void on_down(struct link *link, const char *why)
{
    struct peer *peer = *link_user(link);
    log_about(LOG_DEBUG, (struct subject){.peer = peer->name}, "%s disconnected: %s",
              interface_names[peer->interface], why);
    LIST_REMOVE(peer, siblings);
    free(peer);
}

static bool listen_for(struct cbc_if *cbc, struct link_spec spec, const struct service *service,
                       struct listener **listener, struct problem *problem)
{
    spec.endpoint = service->listen;
    spec.allowed = &service->allow;
    spec.message_max = AP_PDU_MAX;
    spec.queue_max = CBC_QUEUE_OCTETS;
    spec.links_max = CBC_LINKS_MAX;
    spec.owner = cbc;
    spec.message = on_message;
    spec.down = on_down;
    return !service->enabled || (*listener = listener_open(&spec, problem));
}

bool cbc_if_open(struct cbc_if *cbc, const struct config *config, enum transport transport,
                 struct problem *problem)
{
    const struct link_spec on_tcp = {
        .name = sabp.name, .transport = TRANSPORT_TCP, .up = on_sabp_up, .frame = ap_frame};
    const struct link_spec on_sctp = {
        .name = sbcap.name, .transport = transport, .ppid = sbcap.ppid, .up = on_sbcap_up};
    cbc->transport = transport;
    cbc->cbc = config->cbc;
    cbc->cbc_peer.cbc = cbc;
    address_format(cbc->cbc.addresses, cbc->cbc_peer.name);
    cbc->mmes = config->mmes;
    STAILQ_INIT(&cbc->reloads);
    cbc->reload_timer = (struct timer){.fire = check_reloads, .user = cbc};
    cbc_if_nodes_changed(cbc);
    return listen_for(cbc, on_tcp, &config->sabp, &cbc->sabp, problem) &&
           listen_for(cbc, on_sctp, &config->sbcap, &cbc->sbcap, problem);
}

void cbc_if_close(struct cbc_if *cbc)
{
    listener_close(cbc->sabp);
    listener_close(cbc->sbcap);
    sabp_tell_close(cbc);
    timer_stop(&cbc->reload_timer);
    reloads_free(&cbc->reloads);
    for (size_t i = 0; i < cbc->core.network->node_count; i++)
        cbc_if_node_leaving(cbc, cbc->core.network->nodes[i]);
}

void cbc_if_cells_changed(struct cbc_if *cbc, struct cell *const *cells, size_t count)
{
    struct node *node = cells[0]->node;
    if (node->rat == RAT_UMTS) {
        sabp_tell(cbc, cells, count);
        return;
    }
    if (!node->enb)
        return;
    indications_owe(cells, count);
    sbcap_tell(cbc, node);
    enb_tell(node);
}
