/* Each LTE node as an eNB, with an association to every MME. */
#include "cbc_if/cbc_if.h"

#include "proto/core/s1ap.h"

#define SETUP_TIMEOUT_US (10 * SECOND_US)
#define QUEUE_OCTETS ((size_t)1 << 20)

struct association {
    struct peer peer;
    struct s1_state state;
    struct timer timer;
    bool setting_up;
    int64_t wait_until_us;
};

struct enb {
    uint64_t setup_hash; /* of what S1 SETUP REQUEST says */
    struct news news;
    size_t count;
    struct association associations[];
};

struct peer *enb_peer(const struct node *node, size_t mme)
{
    return node->enb && mme < node->enb->count ? &node->enb->associations[mme].peer : NULL;
}

static void set_ready(struct association *a, bool ready)
{
    struct node *node = a->state.node;
    a->peer.ready = ready;
    node->without_mme = true;
    for (size_t i = 0; i < node->enb->count; i++)
        node->without_mme &= !node->enb->associations[i].peer.ready;
}

static void settle(struct peer *peer)
{
    struct enb *enb = ((struct association *)peer)->state.node->enb;
    uint64_t arrived_number = UINT64_MAX;
    for (size_t i = 0; i < enb->count; i++)
        arrived_number = MIN(arrived_number, enb->associations[i].peer.telling.debt.arrived_number);
    while (!news_settle(&enb->news, arrived_number, monotonic_us()))
        continue;
}

static void on_timer(void *user)
{
    struct association *a = user;
    if (a->setting_up) {
        link_close(a->peer.link, "no answer to S1 SETUP REQUEST");
        return;
    }
    struct exchange x = peer_exchange(&a->peer, (struct octets){0});
    s1ap_setup_request(&x, a->state.node);
    peer_conclude(&a->peer, &x);
    a->setting_up = true;
    timer_in(&a->timer, SETUP_TIMEOUT_US);
}

static void on_up(struct link *link)
{
    struct association *a = link_owner(link);
    peer_up(&a->peer, link);
    /* 8.7.3.3: Time To Wait holds for a new association too. */
    timer_at(&a->timer, MAX(a->wait_until_us, monotonic_us()));
}

static void on_message(struct link *link, struct octets message, uint32_t ppid)
{
    struct association *a = link_owner(link);
    struct exchange x = peer_exchange(&a->peer, message);
    s1ap_handle(&a->peer.cbc->core, &x, &a->state);
    peer_conclude(&a->peer, &x);
    a->peer.refusal = a->state.cause;
    if (a->state.refused) {
        a->state.refused = a->setting_up = false;
        a->wait_until_us = monotonic_us() + a->state.wait_s * SECOND_US;
        timer_at(&a->timer, a->wait_until_us);
    }
    if (!a->state.set_up || a->peer.ready)
        return;
    set_ready(a, true);
    timer_stop(&a->timer);
    peer_start_telling(&a->peer, &a->state.node->enb->news);
}

static void on_down(struct link *link, const char *why)
{
    struct association *a = link_owner(link);
    log_about(LOG_WARNING, (struct subject){.peer = a->peer.name}, "s1ap down: %s", why);
    timer_stop(&a->timer);
    peer_down(&a->peer);
    a->state.set_up = a->setting_up = false;
    set_ready(a, false);
    if (a->state.node->cell_count) /* one that is leaving has none, and the network is in flux */
        settle(&a->peer);
}

void enb_tell(struct cell *cell)
{
    struct enb *enb = cell->node->enb;
    news_add(&enb->news, cell);
    for (size_t i = 0; i < enb->count; i++)
        peer_tell(&enb->associations[i].peer);
}

static uint64_t setup_hash(const struct node *node)
{
    struct exchange x = {0};
    s1ap_setup_request(&x, node);
    uint64_t hash = x.answer_count ? hash_octets(HASH_START, x.answers->data, x.answers->size) : 0;
    exchange_free(&x);
    return hash;
}

static void enb_open(struct cbc_if *cbc, struct node *node)
{
    struct enb *enb = node->enb =
        new_zeroed(1, sizeof *enb + cbc->mmes.count * sizeof(struct association));
    enb->count = cbc->mmes.count;
    enb->news = (struct news){.network = node->network, .interface = INTERFACE_S1AP};
    node->without_mme = enb->count > 0;
    for (size_t i = 0; i < enb->count; i++) {
        struct association *a = &enb->associations[i];
        char mme[ADDRESS_TEXT_SIZE];
        *a = (struct association){
            .peer = {.cbc = cbc, .interface = INTERFACE_S1AP, .after_telling = settle},
            .state.node = node,
            .timer = {.fire = on_timer, .user = a}};
        snprintf(a->peer.name, sizeof a->peer.name, "%.56s to %s",
                 address_format(cbc->mmes.list[i].addresses, mme), node->name);
        a->peer.dialer = dialer_open(&(struct link_spec){.name = s1ap.name,
                                                         .transport = cbc->transport,
                                                         .endpoint = cbc->mmes.list[i],
                                                         .ppid = s1ap.ppid,
                                                         .message_max = AP_PDU_MAX,
                                                         .queue_max = QUEUE_OCTETS,
                                                         .owner = a,
                                                         .up = on_up,
                                                         .message = on_message,
                                                         .down = on_down});
    }
}

void cbc_if_node_leaving(struct cbc_if *cbc, struct node *node)
{
    if (!node->enb)
        return;
    for (size_t i = 0; i < node->enb->count; i++)
        dialer_close(node->enb->associations[i].peer.dialer);
    news_free(&node->enb->news);
    free(node->enb);
    node->enb = NULL;
}

void enbs_configure(struct cbc_if *cbc)
{
    const struct network *network = cbc->core.network;
    for (size_t i = 0; i < network->node_count; i++) {
        struct node *node = network->nodes[i];
        if (node->rat != RAT_LTE || (node->enb && !node->reconfigured))
            continue;
        if (!node->enb)
            enb_open(cbc, node);
        news_prune(&node->enb->news, NODE_CELLS_MAX);
        /* A new S1 Setup tells the MME of new tracking areas. */
        uint64_t hash = cbc->mmes.count ? setup_hash(node) : 0;
        for (size_t j = 0; j < node->enb->count && hash != node->enb->setup_hash; j++) {
            struct association *a = &node->enb->associations[j];
            set_ready(a, false);
            peer_stop_telling(&a->peer, false);
            if (a->peer.link)
                link_close(a->peer.link, "the eNB's configuration changed");
        }
        node->enb->setup_hash = hash;
    }
}
