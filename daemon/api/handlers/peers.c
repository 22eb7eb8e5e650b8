#include "daemon/api/handlers/peers.h"

#include "daemon/api/listing.h"
#include "daemon/api/query.h"
#include "lib/net/dialer.h"

static const char *state_name(const struct peer *peer)
{
    if (!peer->link)
        return peer->dialer ? "down" : "idle";
    bool needs_setup = peer->dialer && peer->interface != INTERFACE_SABP;
    return needs_setup && !peer->ready ? "setting_up" : "up";
}

static json_t *describe_peer(const struct peer *peer)
{
    const char *error = peer->dialer && !peer->link ? dialer_error(peer->dialer) : peer->last_error;
    bool is_incoming = peer->link && !peer->dialer;
    return json_pack("{ss ss ss ss so* sI sI ss*}", "interface", interface_names[peer->interface],
                     "name", peer->name, "direction", is_incoming ? "incoming" : "outgoing",
                     "state", state_name(peer), "since",
                     peer->link ? describe_time(peer->since_unix_us) : NULL, "received",
                     (json_int_t)peer->received, "sent", (json_int_t)peer->sent, "error", error);
}

/* First come the CBCs that have connected to us, then the CBC that we connect to, and then each
 * eNB's MMEs. Returns false beyond those. *peer is NULL for a place that has no peer. */
static bool peer_at(const struct daemon *d, size_t index, const struct peer **peer)
{
    const struct cbc_if *cbc = &d->cbc;
    for (*peer = LIST_FIRST(&cbc->incoming_cbcs); *peer && index > 0; index--)
        *peer = LIST_NEXT(*peer, siblings);
    if (*peer)
        return true;
    if (index == 0) {
        *peer = cbc->sabp_cbc_endpoint.count ? &cbc->sabp_cbc : NULL;
        return true;
    }
    size_t association = index - 1, mme_count = cbc->mmes.count;
    if (association >= d->network.node_count * mme_count)
        return false;
    *peer = enb_peer(d->network.nodes[association / mme_count], association % mme_count);
    return true;
}

static enum visit visit_peer(struct call *call, size_t index, json_t **row)
{
    const char *interface = *(const char **)call->context;
    const struct peer *peer;
    if (!peer_at(call->daemon, index, &peer))
        return VISIT_END;
    if (!peer || (interface && interface != interface_names[peer->interface]))
        return VISIT_SKIP;
    if (row)
        *row = describe_peer(peer);
    return VISIT_MATCH;
}

void get_peers(struct call *call)
{
    const char *interface = NULL;
    call->context = &interface;
    /* REST comes last among the interfaces, and has no peers. */
    if (query_choice(call, "interface", interface_names, INTERFACE_REST, &interface))
        listing_run(call, "peers", LISTING_DEFAULT_ROWS, visit_peer);
}
