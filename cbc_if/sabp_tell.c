/* SABP RESTART and FAILURE (TS 25.419 8.7, 8.8): the RNC connects to the CBC, tells it, and closes
 * once that has arrived (clause 5). */
#include "cbc_if/cbc_if.h"

#include "proto/core/sabp.h"

#define GATHER_US (100 * MS_US) /* nodes tend to come and go together */

static void after_telling(struct peer *peer)
{
    settle_soon(peer->cbc);
    if (!telling_is_done(&peer->telling))
        return;
    peer_stop_telling(peer, true);
    link_finish(peer->link);
}

static void on_up(struct link *link)
{
    struct cbc_if *cbc = link_owner(link);
    peer_up(&cbc->cbc_peer, link);
    peer_start_telling(&cbc->cbc_peer, &cbc->sabp_news);
}

static void on_message(struct link *link, struct octets message, uint32_t ppid)
{
}

static void on_down(struct link *link, const char *why)
{
    struct cbc_if *cbc = link_owner(link);
    struct peer *peer = &cbc->cbc_peer;
    peer_down(peer);
    settle_soon(cbc);
    bool is_lost = peer->telling.sent_number > peer->telling.debt.arrived_number;
    if (is_lost && !peer->refusal && cbc->is_open)
        log_about(LOG_WARNING, (struct subject){.peer = peer->name},
                  "sabp: the CBC may not have read what it was told, and will be told again: %s",
                  why);
    peer->refusal = is_lost ? why : NULL;
    cbc->is_dialer_spent = true;
    timer_in(&cbc->tell_timer, 0); /* a dialer cannot be closed from its own handler */
}

static void dial(struct cbc_if *cbc)
{
    cbc->cbc_peer.dialer = dialer_open(&(struct link_spec){.name = sabp.name,
                                                           .transport = TRANSPORT_TCP,
                                                           .endpoint = cbc->cbc,
                                                           .message_max = AP_PDU_MAX,
                                                           .queue_max = CBC_QUEUE_OCTETS,
                                                           .owner = cbc,
                                                           .up = on_up,
                                                           .message = on_message,
                                                           .down = on_down,
                                                           .frame = ap_frame});
}

static bool is_owed(const struct cbc_if *cbc)
{
    return cbc->cbc_peer.telling.debt.arrived_number < cbc->sabp_news.last_number;
}

static void on_timer(void *user)
{
    struct cbc_if *cbc = user;
    struct peer *peer = &cbc->cbc_peer;
    if (cbc->is_dialer_spent) { /* it would dial again sooner than the debt's back-off allows */
        dialer_close(peer->dialer);
        peer->dialer = NULL;
        cbc->is_dialer_spent = false;
        timer_at(&cbc->tell_timer, MAX(peer->telling.debt.retry_us, monotonic_us() + GATHER_US));
    } else if (peer->dialer) {
        peer_tell(peer);
    } else if (is_owed(cbc)) {
        dial(cbc);
    }
}

void sabp_tell_open(struct cbc_if *cbc, const struct endpoint *to)
{
    cbc->cbc = *to;
    cbc->cbc_peer =
        (struct peer){.cbc = cbc, .interface = INTERFACE_SABP, .after_telling = after_telling};
    address_format(to->addresses, cbc->cbc_peer.name);
    cbc->tell_timer = (struct timer){.fire = on_timer, .user = cbc};
}

void sabp_tell(struct cbc_if *cbc)
{
    if (is_owed(cbc) && !timer_pending(&cbc->tell_timer))
        timer_in(&cbc->tell_timer, GATHER_US);
}

void sabp_tell_close(struct cbc_if *cbc)
{
    dialer_close(cbc->cbc_peer.dialer);
    timer_stop(&cbc->tell_timer);
}
