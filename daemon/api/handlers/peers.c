#include "daemon/api/handlers/peers.h"

#include "daemon/api/listing.h"
#include "daemon/api/query.h"
#include "daemon/describe_peers.h"

/* First come the CBCs that have connected to us, then those that we connect to, and then each eNB's
 * MMEs. Returns false beyond those. *peer is NULL for a place that has no peer. */
static bool peer_at(const struct daemon *d, size_t index, const struct peer **peer)
{
    const struct cbc_if *cbc = &d->cbc;
    const struct peer_list *lists[] = {&cbc->context.incoming_cbcs, &cbc->context.outgoing_cbcs};
    for (size_t i = 0; i < COUNT(lists); i++)
        TAILQ_FOREACH (*peer, lists[i], siblings)
            if (index-- == 0)
                return true;
    size_t association = index, mme_count = cbc->mmes.count;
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
    if (query_choice(call, "interface", interface_names, PEER_INTERFACES, &interface))
        listing_run(call, "peers", LISTING_DEFAULT_ROWS, visit_peer);
}

/* An MME's name ends in that of its eNB, which spares a search of them all. */
static const struct peer *find_mme(const struct daemon *d, const char *name)
{
    const struct node *node = network_node(&d->network, peer_name_split(name).own_name);
    for (size_t i = 0; node && i < d->cbc.mmes.count; i++) {
        const struct peer *peer = enb_peer(node, i);
        if (peer && strcmp(peer->name, name) == 0)
            return peer;
    }
    return NULL;
}

/* NULL if there is none. Should a TCP and an SCTP peer share a name, one with a link comes first.
 */
static const struct peer *find_peer(const struct daemon *d, const char *name)
{
    const struct peer_context *context = &d->cbc.context;
    const struct peer_list *lists[] = {&context->incoming_cbcs, &context->outgoing_cbcs};
    const struct peer *peer, *found = find_mme(d, name);
    for (size_t i = 0; i < COUNT(lists); i++)
        TAILQ_FOREACH (peer, lists[i], siblings)
            if (strcmp(peer->name, name) == 0 && !(found && found->link))
                found = peer;
    return found;
}

static void drop_link(struct call *call)
{
    const char *name = call->path_parameter;
    const struct peer *peer = find_peer(call->daemon, name);
    if (!peer) {
        call_fail(call, MHD_HTTP_NOT_FOUND, "there is no peer \"%s\"", name);
    } else if (!peer->link) {
        call_fail(call, MHD_HTTP_CONFLICT, "the peer \"%s\" has no link", name);
    } else {
        call->reply = describe_peer(peer);
        link_close(peer->link, "dropped on order");
    }
}

void post_peer_drop(struct call *call)
{
    call_run(call, drop_link);
}
