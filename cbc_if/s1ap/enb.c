#include "cbc_if/s1ap/enb.h"

#include "cbc_if/s1ap/procedures.h"
#include "lib/log.h"
#include "lib/net/dialer.h"
#include "lib/net/link_backend.h"
#include "proto/core/s1ap.h"

#define SETUP_TIMEOUT_US (10 * SECOND_US)
#define MME_QUEUE_OCTETS ((size_t)1 << 20)

/* Between one eNB and one MME. It outlasts its links. */
struct association {
    struct peer peer;
    struct s1_state state;
    struct timer setup_timer; /* to send S1 SETUP REQUEST, and then to give up on its answer */
    bool has_sent_setup;      /* on this link, and the MME has not refused it */
    int64_t wait_until_us;    /* when the MME's last Time To Wait ends, on the monotonic clock */
};

struct enb {
    uint64_t setup_hash;        /* of its encoded S1 SETUP REQUEST */
    struct change_list changes; /* of its own cells */
    size_t mme_count;
    struct association associations[];
};

struct peer *enb_peer(const struct node *node, size_t mme)
{
    return node->enb && mme < node->enb->mme_count ? &node->enb->associations[mme].peer : NULL;
}

static void set_ready(struct association *association, bool ready)
{
    struct node *node = association->state.node;
    association->peer.ready = ready;
    node->without_mme = true;
    for (size_t i = 0; i < node->enb->mme_count; i++)
        if (node->enb->associations[i].peer.ready)
            node->without_mme = false;
}

/* Notes in the cells which changes have arrived at every MME. */
static void note_arrivals(struct enb *enb)
{
    uint64_t arrived_number = UINT64_MAX;
    for (size_t i = 0; i < enb->mme_count; i++)
        arrived_number =
            MIN(arrived_number, enb->associations[i].peer.sender.progress.arrived_number);
    while (!change_list_note_arrival(&enb->changes, arrived_number, monotonic_us()))
        continue;
}

static void on_sender_ran(struct peer *peer)
{
    note_arrivals(peer->owner);
}

static const struct peer_indicating indicating = {.patience_us = NEVER,
                                                  .sender_ran = on_sender_ran};

void enb_indicate_change(struct cell *cell)
{
    struct enb *enb = cell->node->enb;
    change_list_add(&enb->changes, cell);
    for (size_t i = 0; i < enb->mme_count; i++)
        peer_wake_sender(&enb->associations[i].peer);
}

static void on_setup_timer(void *user)
{
    struct association *association = user;
    struct peer *peer = &association->peer;
    if (association->has_sent_setup) {
        link_close(peer->link, "no answer to S1 SETUP REQUEST");
        return;
    }
    struct exchange exchange = peer_begin_exchange(peer, (struct octets){0});
    s1ap_setup_request(&exchange, association->state.node);
    peer_finish_exchange(peer, &exchange);
    association->has_sent_setup = true;
    timer_in(&association->setup_timer, SETUP_TIMEOUT_US);
}

static void on_setup_failed(struct association *association)
{
    association->state.has_just_failed = false;
    association->has_sent_setup = false;
    association->wait_until_us = monotonic_us() + association->state.time_to_wait_s * SECOND_US;
    timer_at(&association->setup_timer, association->wait_until_us);
}

static void on_setup_succeeded(struct association *association)
{
    set_ready(association, true);
    timer_stop(&association->setup_timer);
    peer_start_indicating(&association->peer, &association->state.node->enb->changes, &indicating);
}

static void on_up(struct link *link)
{
    struct association *association = link_owner(link);
    peer_up(&association->peer, link);
    /* TS 36.413 8.7.3.3: Time To Wait holds for a new association too. */
    timer_at(&association->setup_timer, MAX(association->wait_until_us, monotonic_us()));
}

static void on_message(struct link *link, struct octets message, uint32_t ppid)
{
    struct association *association = link_owner(link);
    struct peer *peer = &association->peer;
    struct exchange exchange = peer_begin_exchange(peer, message);
    s1ap_handle(peer->context->services, &exchange, &association->state);
    peer_finish_exchange(peer, &exchange);
    peer->last_error = association->state.failure_cause;
    if (association->state.has_just_failed)
        on_setup_failed(association);
    if (association->state.set_up && !peer->ready)
        on_setup_succeeded(association);
}

static void on_down(struct link *link, const char *why)
{
    struct association *association = link_owner(link);
    struct node *node = association->state.node;
    log_about(LOG_WARNING, (struct log_subject){.peer = association->peer.name}, "s1ap down: %s",
              why);
    timer_stop(&association->setup_timer);
    peer_down(&association->peer);
    association->state.set_up = false;
    association->has_sent_setup = false;
    set_ready(association, false);
    /* A node leaves while the cell list is being replaced, and no cell can be looked up then. */
    bool is_leaving = node->cell_count == 0;
    if (!is_leaving)
        note_arrivals(node->enb);
}

static void association_open(struct association *association, struct peer_context *context,
                             struct node *node, const struct endpoint *mme)
{
    *association = (struct association){
        .peer = {.context = context, .owner = node->enb, .interface = INTERFACE_S1AP},
        .state.node = node,
        .setup_timer = {.fire = on_setup_timer, .user = association}};
    struct peer *peer = &association->peer;
    char address[ADDRESS_TEXT_SIZE];
    snprintf(peer->name, sizeof peer->name, "%.56s to %s", address_format(mme->addresses, address),
             node->name);
    peer->dialer = dialer_open(&(struct link_spec){.name = s1ap.name,
                                                   .transport = context->sctp_transport,
                                                   .endpoint = *mme,
                                                   .ppid = s1ap.ppid,
                                                   .message_max = AP_PDU_MAX,
                                                   .queue_max = MME_QUEUE_OCTETS,
                                                   .owner = association,
                                                   .up = on_up,
                                                   .message = on_message,
                                                   .down = on_down});
}

static void enb_open(struct node *node, struct peer_context *context, const struct mmes *mmes)
{
    struct enb *enb = new_zeroed(1, sizeof *enb + mmes->count * sizeof(struct association));
    enb->mme_count = mmes->count;
    enb->changes = (struct change_list){.network = node->network, .interface = INTERFACE_S1AP};
    node->enb = enb;
    node->without_mme = enb->mme_count > 0;
    for (size_t i = 0; i < enb->mme_count; i++)
        association_open(&enb->associations[i], context, node, &mmes->list[i]);
}

void enb_close(struct node *node)
{
    if (!node->enb)
        return;
    for (size_t i = 0; i < node->enb->mme_count; i++)
        dialer_close(node->enb->associations[i].peer.dialer);
    change_list_free(&node->enb->changes);
    free(node->enb);
    node->enb = NULL;
}

static uint64_t hash_setup_request(const struct node *node)
{
    struct exchange exchange = {0};
    s1ap_setup_request(&exchange, node);
    uint64_t hash = 0;
    if (exchange.answer_count)
        hash = hash_octets(HASH_START, exchange.answers[0].data, exchange.answers[0].size);
    exchange_free(&exchange);
    return hash;
}

/* An MME learns of new tracking areas from a new S1 Setup, which a new link brings about. */
static void set_up_again_if_changed(struct node *node)
{
    struct enb *enb = node->enb;
    uint64_t hash = enb->mme_count ? hash_setup_request(node) : 0;
    if (hash == enb->setup_hash)
        return;
    for (size_t i = 0; i < enb->mme_count; i++) {
        struct association *association = &enb->associations[i];
        set_ready(association, false);
        peer_stop_indicating(&association->peer, false);
        if (association->peer.link)
            link_close(association->peer.link, "the eNB's configuration changed");
    }
    enb->setup_hash = hash;
}

void enbs_configure(struct peer_context *context, const struct mmes *mmes)
{
    const struct network *network = context->services->network;
    for (size_t i = 0; i < network->node_count; i++) {
        struct node *node = network->nodes[i];
        bool is_new_or_changed = !node->enb || node->reconfigured;
        if (node->rat != RAT_LTE || !is_new_or_changed)
            continue;
        if (!node->enb)
            enb_open(node, context, mmes);
        change_list_prune(&node->enb->changes, NODE_CELLS_MAX);
        set_up_again_if_changed(node);
    }
}
