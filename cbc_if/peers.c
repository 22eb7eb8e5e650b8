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

void peer_conclude(struct peer *peer, struct exchange *x)
{
    const struct core *core = &peer->cbc->core;
    struct pending *pending = NEW(struct pending);
    *pending = (struct pending){peer->link, *x};
    peer->sent += x->answer_count;
    link_hold(peer->link);
    core->record(core->user, x);
    /* Queries wait their turn too, so that answers keep the order of their requests. */
    core->when_stored(core->user, send_answers, pending);
}

void peer_indicate(struct peer *peer, struct cell *const *cells, size_t count)
{
    struct exchange x = peer_exchange(peer, (struct octets){0});
    lte_indicate(&x, cells, count, cells[0]->on_air);
    peer_conclude(peer, &x);
}

void peer_tell_state(struct peer *peer, const struct node *node)
{
    for (int on_air = 0; on_air < 2; on_air++) {
        struct cell *cells[NODE_CELLS_MAX];
        size_t count = 0;
        for (size_t i = 0; i < node->cell_count; i++)
            if (node->cells[i]->on_air == on_air)
                cells[count++] = node->cells[i];
        if (count)
            peer_indicate(peer, cells, count);
    }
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
    struct peer *peer = accept_peer(link, INTERFACE_SBCAP);
    const struct network *network = peer->cbc->core.network;
    for (size_t i = 0; i < network->node_count; i++) {
        struct node *node = network->nodes[i];
        if (node->enb && *enb_untold(node)) {
            *enb_untold(node) = false;
            peer_tell_state(peer, node);
        }
    }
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
    cbc_if_nodes_changed(cbc);
    return listen_for(cbc, on_tcp, &config->sabp, &cbc->sabp, problem) &&
           listen_for(cbc, on_sctp, &config->sbcap, &cbc->sbcap, problem);
}

void cbc_if_close(struct cbc_if *cbc)
{
    listener_close(cbc->sabp);
    listener_close(cbc->sbcap);
    sabp_tell_close(cbc);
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
    bool told = false;
    struct peer *peer;
    LIST_FOREACH (peer, &cbc->cbcs, siblings) {
        if (peer->interface == INTERFACE_SBCAP) {
            peer_indicate(peer, cells, count);
            told = true;
        }
    }
    *enb_untold(node) |= !told;
    enb_tell(node, cells, count);
}
