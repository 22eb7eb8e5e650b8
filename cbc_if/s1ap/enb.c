#include "cbc_if/s1ap/enb.h"

#include "cbc_if/s1ap/procedures.h"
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
    bool has_dropped_setup;   /* an injected fault kept that request from the MME */
    bool is_retrying;         /* the history has this eNB's request, which has not been accepted */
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

static void note_whether_any_mme_is_up(struct node *node)
{
    node->without_mme = true;
    for (size_t i = 0; i < node->enb->mme_count; i++)
        if (node->enb->associations[i].peer.state == PEER_UP)
            node->without_mme = false;
}

static void note_failure(struct association *association, const char *why)
{
    peer_note_failure(&association->peer, association->state.node->name, why);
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
        peer_set_refusal(peer, NULL);
        link_close(peer->link, association->has_dropped_setup
                                   ? "an injected fault dropped S1 SETUP REQUEST"
                                   : "no answer to S1 SETUP REQUEST");
        return;
    }
    struct exchange exchange = peer_begin_exchange(peer, (struct octets){0});
    s1ap_setup_request(&exchange, association->state.node);
    exchange.is_routine = true;
    exchange.is_retry = association->is_retrying;
    peer_finish_exchange(peer, &exchange);
    association->has_sent_setup = association->is_retrying = true;
    association->has_dropped_setup = exchange_has_fault(&exchange, FAULT_DROP);
    int64_t sent_us = MAX(exchange.arrival_us, exchange.injection.due_us);
    timer_at(&association->setup_timer, sent_us + SETUP_TIMEOUT_US);
}

static void on_setup_failed(struct association *association)
{
    peer_set_refusal(&association->peer, association->state.failure_cause);
    note_failure(association, association->peer.refusal);
    association->state.has_just_failed = false;
    association->has_sent_setup = false;
    association->wait_until_us = monotonic_us() + association->state.time_to_wait_s * SECOND_US;
    timer_at(&association->setup_timer, association->wait_until_us);
}

static void on_setup_succeeded(struct association *association)
{
    peer_set_refusal(&association->peer, NULL);
    association->is_retrying = false;
    peer_set_state(&association->peer, PEER_UP);
    note_whether_any_mme_is_up(association->state.node);
    timer_stop(&association->setup_timer);
    peer_start_indicating(&association->peer, &indicating);
}

static void on_up(struct link *link)
{
    struct association *association = link_owner(link);
    peer_up(&association->peer, link, PEER_SETTING_UP);
    /* TS 36.413 8.7.3.3: Time To Wait holds for a new association too. */
    timer_at(&association->setup_timer, MAX(association->wait_until_us, monotonic_us()));
}

static void on_message(struct link *link, struct octets message, uint32_t ppid)
{
    struct association *association = link_owner(link);
    struct peer *peer = &association->peer;
    struct s1_state *state = &association->state;
    bool was_set_up = state->set_up;
    struct exchange exchange = peer_begin_exchange(peer, message);
    s1ap_handle(peer->context->services, &exchange, state);
    bool has_just_succeeded = state->set_up && !was_set_up;
    exchange.is_routine = state->has_just_failed || (has_just_succeeded && !exchange.trouble);
    exchange.is_retry = state->has_just_failed && state->failure_cause == peer->refusal;
    peer_finish_exchange(peer, &exchange);
    if (state->has_just_failed)
        on_setup_failed(association);
    if (has_just_succeeded)
        on_setup_succeeded(association);
}

static void on_attempt_failed(void *owner, const char *why)
{
    struct association *association = owner;
    peer_set_refusal(&association->peer, NULL); /* an MME that cannot be reached refuses nobody */
    note_failure(association, why);
    /* Unlike the end of a link, this is over once the next is up. The dialer has it until then. */
    association->peer.failure = NULL;
}

static void on_down(struct link *link, const char *why)
{
    struct association *association = link_owner(link);
    struct node *node = association->state.node;
    timer_stop(&association->setup_timer);
    peer_down(&association->peer, PEER_DOWN);
    association->state.set_up = false;
    association->has_sent_setup = false;
    note_whether_any_mme_is_up(node);
    /* A node leaves while the cell list is being replaced, and no cell can be looked up then. */
    bool is_leaving = node->cell_count == 0;
    if (is_leaving)
        return;
    note_failure(association, why);
    note_arrivals(node->enb);
}

static void association_open(struct peer_context *context, struct node *node, struct mmes *mmes,
                             size_t mme)
{
    struct association *association = &node->enb->associations[mme];
    *association =
        (struct association){.peer = {.context = context,
                                      .owner = node->enb,
                                      .interface = INTERFACE_S1AP,
                                      .watch = &mmes->watches[mme],
                                      .sender.changes = &node->enb->changes},
                             .state.node = node,
                             .setup_timer = {.fire = on_setup_timer, .user = association}};
    struct peer *peer = &association->peer;
    peer_name_format(peer->name, peer->watch->peer, node->name);
    peer_set_state(peer, PEER_DOWN);
    peer->dialer = dialer_open(&(struct link_spec){.name = s1ap.name,
                                                   .transport = context->sctp_transport,
                                                   .endpoint = mmes->config->mmes.list[mme],
                                                   .local = mmes->config->local,
                                                   .ppid = s1ap.ppid,
                                                   .dscp = mmes->config->dscp,
                                                   .message_max = AP_PDU_MAX,
                                                   .queue_max = MME_QUEUE_OCTETS,
                                                   .owner = association,
                                                   .attempt_failed = on_attempt_failed,
                                                   .up = on_up,
                                                   .message = on_message,
                                                   .down = on_down});
}

static void enb_open(struct node *node, struct peer_context *context, struct mmes *mmes)
{
    struct enb *enb = new_zeroed(1, sizeof *enb + mmes->count * sizeof(struct association));
    enb->mme_count = mmes->count;
    enb->changes = (struct change_list){.network = node->network, .interface = INTERFACE_S1AP};
    node->enb = enb;
    node->without_mme = enb->mme_count > 0;
    for (size_t i = 0; i < enb->mme_count; i++)
        association_open(context, node, mmes, i);
}

void enb_close(struct node *node)
{
    if (!node->enb)
        return;
    for (size_t i = 0; i < node->enb->mme_count; i++) {
        struct peer *peer = &node->enb->associations[i].peer;
        dialer_close(peer->dialer);
        peer_set_refusal(peer, NULL);
        peer_set_state(peer, PEER_ABSENT);
    }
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
        struct peer *peer = &association->peer;
        association->is_retrying = false;
        peer_set_refusal(peer, NULL);
        peer_stop_indicating(peer, false);
        if (!peer->link)
            continue;
        peer_set_state(peer, PEER_SETTING_UP);
        link_close(peer->link, "the eNB's configuration changed");
        note_whether_any_mme_is_up(node);
    }
    enb->setup_hash = hash;
}

void enbs_configure(struct peer_context *context, struct mmes *mmes)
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

void mmes_open(struct mmes *mmes, const struct s1ap_config *config)
{
    char address[ENDPOINT_TEXT_SIZE];
    *mmes = (struct mmes){.config = config, .count = config->mmes.count};
    for (size_t i = 0; i < mmes->count; i++)
        watch_open(&mmes->watches[i], s1ap.name,
                   endpoint_format(&config->mmes.list[i], 0, address));
}

void mmes_close(struct mmes *mmes)
{
    for (size_t i = 0; i < mmes->count; i++)
        watch_close(&mmes->watches[i]);
}
