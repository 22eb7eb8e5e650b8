#include "cbc_if/sabp/client.h"

#include "cbc_if/sabp/procedures.h"
#include "lib/log.h"
#include "lib/net/dialer.h"
#include "lib/net/link_backend.h"
#include "proto/core/sabp.h"

#define GATHER_US (100 * MS_US) /* nodes tend to come and go together */
#define TCP_PATIENCE_US (30 * SECOND_US)
/* After a request, the CBC keeps the connection until it has been quiet for this long. */
#define QUIET_US RELOAD_US

static uint64_t arrived_number(const void *user)
{
    const struct peer *peer = user;
    return peer->sender.progress.arrived_number;
}

static void on_sender_ran(struct peer *peer)
{
    struct sabp_client *client = peer->owner;
    arrivals_note_soon(&client->arrivals);
    if (outbox_holds_any(&peer->outbox)) /* the CBC has yet to hear what it may react to */
        timer_in(&client->quiet_timer, QUIET_US);
    if (!sender_is_done(&peer->sender) || timer_pending(&client->quiet_timer))
        return;
    peer_stop_indicating(peer, true);
    link_finish(peer->link);
}

static const struct peer_indicating indicating = {.patience_us = TCP_PATIENCE_US,
                                                  .sender_ran = on_sender_ran};

static void on_up(struct link *link)
{
    struct sabp_client *client = link_owner(link);
    peer_up(&client->peer, link, PEER_UP);
    peer_start_indicating(&client->peer, &indicating);
}

static void on_message(struct link *link, struct octets message, uint32_t ppid)
{
    struct sabp_client *client = link_owner(link);
    struct peer *peer = &client->peer;
    struct exchange exchange = peer_begin_exchange(peer, message);
    sabp_handle(peer->context->services, &exchange);
    peer_finish_exchange(peer, &exchange);
    timer_in(&client->quiet_timer, QUIET_US);
}

static void on_quiet_timer(void *peer)
{
    peer_wake_sender(peer);
}

static void on_attempt_failed(void *owner, const char *why)
{
    struct sabp_client *client = owner;
    peer_note_failure(&client->peer, NULL, why);
}

static void on_down(struct link *link, const char *why)
{
    struct sabp_client *client = link_owner(link);
    struct peer *peer = &client->peer;
    peer_down(peer, PEER_IDLE);
    timer_stop(&client->quiet_timer);
    arrivals_note_soon(&client->arrivals);
    bool has_lost_any = peer->sender.sent_number > peer->sender.progress.arrived_number;
    if (has_lost_any && !client->has_logged_loss && !client->is_closing)
        log_about(LOG_WARNING, (struct log_subject){.peer = peer->name},
                  "sabp: the CBC may not have read what it was told, and will be told again: %s",
                  why);
    client->has_logged_loss = has_lost_any;
    peer->failure = has_lost_any ? why : NULL;
    client->is_dialer_spent = true;
    timer_in(&client->send_timer, 0); /* a dialer cannot be closed from its own handler */
}

static void dial(struct sabp_client *client)
{
    const struct config *config = client->config;
    peer_set_state(&client->peer, PEER_DOWN);
    client->peer.dialer = dialer_open(&(struct link_spec){.name = sabp.name,
                                                          .transport = TRANSPORT_TCP,
                                                          .endpoint = config->cbc,
                                                          .local = config->sabp_local,
                                                          .dscp = config->sabp.dscp,
                                                          .message_max = AP_PDU_MAX,
                                                          .queue_max = CBC_QUEUE_OCTETS,
                                                          .owner = client,
                                                          .attempt_failed = on_attempt_failed,
                                                          .up = on_up,
                                                          .message = on_message,
                                                          .down = on_down,
                                                          .frame = ap_frame});
}

/* Left to itself, it would dial again sooner than the sender's back-off allows. */
static void close_spent_dialer(struct sabp_client *client)
{
    struct peer *peer = &client->peer;
    dialer_close(peer->dialer);
    peer->dialer = NULL;
    client->is_dialer_spent = false;
    timer_at(&client->send_timer, MAX(peer->sender.progress.retry_us, monotonic_us() + GATHER_US));
}

static void on_send_timer(void *user)
{
    struct sabp_client *client = user;
    if (client->is_dialer_spent)
        close_spent_dialer(client);
    else if (client->peer.dialer)
        peer_wake_sender(&client->peer);
    else if (sender_owes_changes(&client->peer.sender))
        dial(client);
}

void sabp_client_open(struct sabp_client *client, struct peer_context *context,
                      const struct config *config)
{
    struct peer *peer = &client->peer;
    *client = (struct sabp_client){
        .peer = {.context = context,
                 .owner = client,
                 .interface = INTERFACE_SABP,
                 .watch = &client->watch,
                 .sender.changes = &client->changes},
        .config = config,
        .changes = {.network = context->services->network, .interface = INTERFACE_SABP},
        .send_timer = {.fire = on_send_timer, .user = client},
        .quiet_timer = {.fire = on_quiet_timer, .user = peer}};
    arrivals_open(&client->arrivals, &client->changes, arrived_number, peer);
    if (!config->cbc.count)
        return;
    char address[ENDPOINT_TEXT_SIZE];
    peer_name_format(peer->name, endpoint_format(&config->cbc, 0, address), "");
    watch_open(&client->watch, sabp.name, peer->name);
    TAILQ_INSERT_TAIL(&context->outgoing_cbcs, peer, siblings);
    peer_set_state(peer, PEER_IDLE);
}

void sabp_client_wake(struct sabp_client *client)
{
    if (sender_owes_changes(&client->peer.sender) && !timer_pending(&client->send_timer))
        timer_in(&client->send_timer, GATHER_US);
}

void sabp_client_close(struct sabp_client *client)
{
    client->is_closing = true;
    dialer_close(client->peer.dialer);
    watch_close(&client->watch);
    timer_stop(&client->send_timer);
    arrivals_close(&client->arrivals);
    change_list_free(&client->changes);
}
