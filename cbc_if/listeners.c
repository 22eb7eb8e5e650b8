/* The CBCs that connect to pwsd, on SABP and SBc-AP. */
#include "cbc_if/cbc_if.h"

#include "proto/core/sabp.h"
#include "proto/core/sbcap.h"

/* Beyond CBC_LINKS_MAX, for those that are being closed and for a newcomer to be looked at. */
#define SPARE_LINKS 8
/* A short stay from the same host, such as pwsctl's, is not handed another's receipts. */
#define RECEIPTS_WAIT_US (3 * SECOND_US)

struct caller {
    struct peer peer;
    int64_t heard_us;
    bool is_evicted;
    struct stay stay; /* SBc-AP */
    struct timer receipts_timer;
};

#define FOR_EACH_CALLER(caller, cbc)                                                               \
    for (struct caller * (caller) = (struct caller *)LIST_FIRST(&(cbc)->cbcs); caller;             \
         (caller) = (struct caller *)LIST_NEXT(&(caller)->peer, siblings))

static bool holds_place(const struct caller *caller, enum interface interface)
{
    return caller->peer.interface == interface && !caller->is_evicted;
}

/* The places that this host holds, or with NULL that all do. */
static size_t count_places(struct cbc_if *cbc, enum interface interface, const char *peer)
{
    size_t count = 0;
    FOR_EACH_CALLER (caller, cbc)
        count += holds_place(caller, interface) && (!peer || is_same_host(caller->peer.name, peer));
    return count;
}

/* The quietest of the host that holds the most places, if it would still hold as many as the
 * newcomer's. */
static struct caller *choose_to_evict(struct cbc_if *cbc, enum interface interface,
                                      const char *newcomer)
{
    struct caller *chosen = NULL;
    size_t own = count_places(cbc, interface, newcomer), most = own + 2;
    if (own >= CBC_LINKS_MAX / 2) /* no other can hold more, so spare a flood the search */
        return NULL;
    FOR_EACH_CALLER (caller, cbc) {
        size_t held =
            holds_place(caller, interface) ? count_places(cbc, interface, caller->peer.name) : 0;
        if (held > most || (held == most && (!chosen || caller->heard_us < chosen->heard_us))) {
            chosen = caller;
            most = held;
        }
    }
    return chosen;
}

/* One host may use every place, but only until another needs one. */
static bool find_place(struct link *link, enum interface interface)
{
    struct cbc_if *cbc = link_owner(link);
    if (count_places(cbc, interface, NULL) < CBC_LINKS_MAX)
        return true;
    struct caller *evicted = choose_to_evict(cbc, interface, link_peer(link));
    struct link *loser = evicted ? evicted->peer.link : link;
    if (evicted)
        evicted->is_evicted = true;
    link_close(loser, "too many connections");
    if (monotonic_us() >= cbc->crowding_logged_us + SECOND_US) {
        cbc->crowding_logged_us = monotonic_us();
        log_about(LOG_WARNING, (struct subject){.peer = link_peer(loser)},
                  "%s %s: too many connections", interface_names[interface],
                  evicted ? "closed to make room for another host" : "refused");
    }
    return evicted;
}

/* NULL if there is no place for it. */
static struct caller *accept_caller(struct link *link, enum interface interface)
{
    if (!find_place(link, interface))
        return NULL;
    struct caller *caller = NEW(struct caller);
    struct peer *peer = &caller->peer;
    *peer = (struct peer){.cbc = link_owner(link), .interface = interface, .ready = true};
    caller->heard_us = monotonic_us();
    snprintf(peer->name, sizeof peer->name, "%s", link_peer(link));
    LIST_INSERT_HEAD(&peer->cbc->cbcs, peer, siblings);
    peer_up(peer, link);
    log_about(LOG_DEBUG, (struct subject){.peer = peer->name}, "%s connected",
              interface_names[interface]);
    return caller;
}

static void on_sabp_up(struct link *link)
{
    accept_caller(link, INTERFACE_SABP);
}

/* One in each turn of the loop, as each may name thousands of cells. */
static void resend_receipt(void *user)
{
    struct caller *caller = user;
    struct receipt *receipt = host_take_receipt(&caller->stay);
    if (!receipt)
        return;
    if (receipt_correct(receipt, caller->peer.cbc->core.network, 0) == RECEIPT_EMPTIED)
        receipt_free(receipt);
    else
        peer_send_receipt(&caller->peer, receipt, "sent again");
    timer_in(&caller->receipts_timer, 0);
}

void sbcap_receipt_lost(struct cbc_if *cbc, const char *peer, struct receipt *receipt)
{
    struct host *host = hosts_find(&cbc->hosts, peer);
    if (!host) {
        receipt_free(receipt);
        return;
    }
    host_keep_receipt(host, receipt);
    FOR_EACH_CALLER (caller, cbc)
        if (caller->stay.host == host && !timer_pending(&caller->receipts_timer))
            timer_at(&caller->receipts_timer,
                     MAX(caller->stay.since_us + RECEIPTS_WAIT_US, monotonic_us()));
}

static void after_telling(struct peer *peer)
{
    if (peer->telling.debt.arrived_number > peer->cbc->sbcap_news.settled_number)
        settle_soon(peer->cbc);
}

static void on_sbcap_up(struct link *link)
{
    struct caller *caller = accept_caller(link, INTERFACE_SBCAP);
    if (!caller)
        return;
    struct peer *peer = &caller->peer;
    hosts_join(&peer->cbc->hosts, peer->name, &caller->stay, &peer->telling.debt, monotonic_us());
    caller->receipts_timer = (struct timer){.fire = resend_receipt, .user = caller};
    timer_in(&caller->receipts_timer, RECEIPTS_WAIT_US);
    peer->after_telling = after_telling;
    peer_start_telling(peer, &peer->cbc->sbcap_news);
}

void sbcap_tell(struct cbc_if *cbc)
{
    FOR_EACH_CALLER (caller, cbc)
        peer_tell(&caller->peer);
}

static void on_message(struct link *link, struct octets message, uint32_t ppid)
{
    struct caller *caller = *link_user(link);
    struct peer *peer = &caller->peer;
    struct exchange x = peer_exchange(peer, message);
    caller->heard_us = x.arrival_us;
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
    struct caller *caller = *link_user(link);
    if (!caller)
        return;
    struct peer *peer = &caller->peer;
    log_about(LOG_DEBUG, (struct subject){.peer = peer->name}, "%s disconnected: %s",
              interface_names[peer->interface], why);
    LIST_REMOVE(peer, siblings);
    peer_down(peer);
    if (caller->stay.host) {
        host_leave(&caller->stay, monotonic_us());
        settle_soon(peer->cbc);
    }
    timer_stop(&caller->receipts_timer);
    free(caller);
}

static bool listen_for(struct cbc_if *cbc, struct link_spec spec, const struct service *service,
                       struct listener **listener, struct problem *problem)
{
    spec.endpoint = service->listen;
    spec.allowed = &service->allow;
    spec.message_max = AP_PDU_MAX;
    spec.queue_max = CBC_QUEUE_OCTETS;
    spec.links_max = CBC_LINKS_MAX + SPARE_LINKS;
    spec.owner = cbc;
    spec.message = on_message;
    spec.down = on_down;
    return !service->enabled || (*listener = listener_open(&spec, problem));
}

bool listeners_open(struct cbc_if *cbc, const struct config *config, struct problem *problem)
{
    const struct link_spec on_tcp = {
        .name = sabp.name, .transport = TRANSPORT_TCP, .up = on_sabp_up, .frame = ap_frame};
    const struct link_spec on_sctp = {
        .name = sbcap.name, .transport = cbc->transport, .ppid = sbcap.ppid, .up = on_sbcap_up};
    return listen_for(cbc, on_tcp, &config->sabp, &cbc->sabp, problem) &&
           listen_for(cbc, on_sctp, &config->sbcap, &cbc->sbcap, problem);
}
