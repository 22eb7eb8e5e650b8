#include "cbc_if/sbcap/mme.h"

#include "lib/log_repeats.h"
#include "lib/net/dialer.h"
#include "proto/core/sbcap.h"

/* TS 29.168 4.1.3: an association is meant to stay up. A shorter one is a tool's, such as pwsctl's,
 * and its end is no news. */
#define LASTING_US (5 * SECOND_US)

static struct link_spec spec_of(const struct sbcap_mme *mme)
{
    return (struct link_spec){.name = sbcap.name,
                              .transport = mme->listener.context->sctp_transport,
                              .ppid = sbcap.ppid,
                              .dscp = mme->config->service.dscp,
                              .message_max = AP_PDU_MAX,
                              .queue_max = CBC_QUEUE_OCTETS};
}

/* ---- CBCs that connect to the MME ---- */

struct accepted_cbc {
    struct incoming_cbc incoming; /* first, so that the link's user points to this too */
    struct sbcap_association association;
};

static void on_accepted_up(struct link *link)
{
    struct sbcap_mme *mme = link_owner(link);
    if (!incoming_find_place(&mme->listener, link))
        return;
    struct accepted_cbc *cbc = NEW(struct accepted_cbc);
    incoming_up(&cbc->incoming, &mme->listener, link);
    cbc->incoming.peer.sender.changes = &mme->pool->changes;
    cbc->association = (struct sbcap_association){
        .pool = mme->pool, .mme = mme->config, .peer = &cbc->incoming.peer};
    sbcap_association_up(&cbc->association, cbc->incoming.host);
}

static void on_accepted_message(struct link *link, struct octets message, uint32_t ppid)
{
    struct accepted_cbc *cbc = *link_user(link);
    struct exchange exchange = incoming_begin_exchange(&cbc->incoming, message);
    sbcap_association_receive(&cbc->association, &exchange, ppid);
}

static void on_accepted_down(struct link *link, const char *why)
{
    struct accepted_cbc *cbc = *link_user(link);
    if (!cbc) /* it found no place */
        return;
    if (monotonic_us() >= cbc->association.connection.since_us + LASTING_US)
        log_repeating((struct log_kind){.name = "sbcap down", .detail = cbc->incoming.host},
                      LOG_WARNING, (struct log_subject){.peer = cbc->incoming.peer.name},
                      "sbcap down: %s", why);
    incoming_down(&cbc->incoming, why);
    sbcap_association_down(&cbc->association);
    free(cbc);
}

static bool listen_for_cbcs(struct sbcap_mme *mme, struct problem *problem)
{
    struct link_spec spec = spec_of(mme);
    spec.owner = mme;
    spec.up = on_accepted_up;
    spec.message = on_accepted_message;
    spec.down = on_accepted_down;
    return cbc_listener_open(&mme->listener, spec, &mme->config->service, problem);
}

/* ---- CBCs that the MME connects to ---- */

static void on_dialed_up(struct link *link)
{
    struct dialed_cbc *cbc = link_owner(link);
    peer_up(&cbc->peer, link, PEER_UP);
    /* With its port, so that it is not taken for another program that connects from its host. */
    sbcap_association_up(&cbc->association, cbc->address);
}

static void on_dialed_message(struct link *link, struct octets message, uint32_t ppid)
{
    struct dialed_cbc *cbc = link_owner(link);
    struct exchange exchange = peer_begin_exchange(&cbc->peer, message);
    sbcap_association_receive(&cbc->association, &exchange, ppid);
}

static void on_attempt_failed(void *owner, const char *why)
{
    struct dialed_cbc *cbc = owner;
    peer_note_failure(&cbc->peer, NULL, why);
}

static void on_dialed_down(struct link *link, const char *why)
{
    struct dialed_cbc *cbc = link_owner(link);
    peer_down(&cbc->peer, PEER_DOWN);
    peer_note_failure(&cbc->peer, NULL, why);
    sbcap_association_down(&cbc->association);
}

static void dial(struct sbcap_mme *mme, struct dialed_cbc *cbc, const struct endpoint *endpoint)
{
    struct peer *peer = &cbc->peer;
    *peer = (struct peer){.context = mme->listener.context,
                          .interface = INTERFACE_SBCAP,
                          .watch = &cbc->watch,
                          .sender.changes = &mme->pool->changes};
    peer_name_format(peer->name, endpoint_format(endpoint, 0, cbc->address), mme->config->name);
    watch_open(&cbc->watch, sbcap.name, peer->name);
    TAILQ_INSERT_TAIL(&peer->context->outgoing_cbcs, peer, siblings);
    peer_set_state(peer, PEER_DOWN);
    cbc->association =
        (struct sbcap_association){.pool = mme->pool, .mme = mme->config, .peer = peer};

    struct link_spec spec = spec_of(mme);
    spec.endpoint = *endpoint;
    spec.local = mme->config->local;
    spec.owner = cbc;
    spec.attempt_failed = on_attempt_failed;
    spec.up = on_dialed_up;
    spec.message = on_dialed_message;
    spec.down = on_dialed_down;
    peer->dialer = dialer_open(&spec);
}

bool sbcap_mme_open(struct sbcap_mme *mme, struct peer_context *context, struct sbcap_pool *pool,
                    const struct sbcap_config *config, struct problem *problem)
{
    *mme = (struct sbcap_mme){
        .listener = {.context = context, .interface = INTERFACE_SBCAP, .own_name = config->name},
        .pool = pool,
        .config = config,
        .dialed = new_zeroed(config->connect.count, sizeof *mme->dialed)};
    for (size_t i = 0; i < config->connect.count; i++)
        dial(mme, &mme->dialed[i], &config->connect.list[i]);
    return listen_for_cbcs(mme, problem);
}

void sbcap_mme_close(struct sbcap_mme *mme)
{
    cbc_listener_close(&mme->listener);
    for (size_t i = 0; i < mme->config->connect.count; i++) {
        struct dialed_cbc *cbc = &mme->dialed[i];
        watch_close(&cbc->watch);
        dialer_close(cbc->peer.dialer);
        peer_set_state(&cbc->peer, PEER_ABSENT);
        TAILQ_REMOVE(&cbc->peer.context->outgoing_cbcs, &cbc->peer, siblings);
    }
    free(mme->dialed);
}
