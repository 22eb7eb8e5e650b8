/* The back end for quiet links over UDP, of which there are tens of thousands.
 *
 * Each socket of libusrsctp keeps a timer, and the library walks all its timers at every tick. So
 * these associations share one-to-many sockets, the pools. Each has its own window and buffer
 * there, but a peer cannot be held up by not reading, and is dropped if it sends too much
 * meanwhile. */
#include "lib/net/udp_stack.h"

#include <errno.h>

#define POOLS 512
#define FLOWS_IN_A_ROW 64 /* that share a pool: the library has 32 hash chains in each */

struct piece {
    STAILQ_ENTRY(piece) queue;
    uint8_t *data;
    size_t taken;
    struct received whole;
};

struct association {
    struct socket *pool;
    sctp_assoc_t id;
    bool is_up, has_ended;
    int error; /* with which it ended, or 0 if in good order */
    STAILQ_HEAD(, piece) unread;
    size_t unread_octets;
};

static struct socket *pools[POOLS];
/* One that the packet in hand has brought up. It gets its link once the stack has returned. */
static struct association *newcomer;

static struct association *association_of(const struct link *link)
{
    return ((const struct flow *)link->handle)->association;
}

static struct association *association_new(struct socket *pool, sctp_assoc_t id)
{
    struct association *a = NEW(struct association);
    *a = (struct association){.pool = pool, .id = id};
    STAILQ_INIT(&a->unread);
    return a;
}

static void drop_first_piece(struct association *a)
{
    struct piece *piece = STAILQ_FIRST(&a->unread);
    STAILQ_REMOVE_HEAD(&a->unread, queue);
    a->unread_octets -= piece->whole.size;
    free(piece->data);
    free(piece);
}

static long send_on(const struct association *a, struct octets data, struct sctp_sndinfo info)
{
    info.snd_assoc_id = a->id;
    ssize_t size = usrsctp_sendv(a->pool, data.data, data.size, NULL, 0, &info, sizeof info,
                                 SCTP_SENDV_SNDINFO, 0);
    return size < 0 ? -errno : size;
}

static void association_close(struct association *a, bool abort)
{
    if (!a->has_ended)
        send_on(a, (struct octets){(const uint8_t *)"", 0},
                (struct sctp_sndinfo){.snd_flags = abort ? SCTP_ABORT : SCTP_EOF});
    while (!STAILQ_EMPTY(&a->unread))
        drop_first_piece(a);
    free(a);
}

static struct association *find(const struct flow *flow, sctp_assoc_t id)
{
    struct association *own = flow ? flow->association : NULL;
    return own && own->id == id ? own : newcomer && newcomer->id == id ? newcomer : NULL;
}

static void take_change(struct socket *pool, const struct flow *flow,
                        const struct sctp_assoc_change *change)
{
    struct association *a = find(flow, change->sac_assoc_id);
    if (change->sac_state == SCTP_COMM_UP) {
        a = a ? a : (newcomer = association_new(pool, change->sac_assoc_id));
        a->is_up = true;
    } else if (a && change->sac_state != SCTP_RESTART) {
        a->has_ended = true;
        if (change->sac_state != SCTP_SHUTDOWN_COMP)
            a->error = a->is_up ? -ECONNRESET : -ECONNREFUSED;
    }
}

/* Called from inside the stack, which must not be entered again from here. It owns `data`. */
static int on_received(struct socket *pool, union sctp_sockstore from, void *data, size_t size,
                       struct sctp_rcvinfo info, int flags, void *unused)
{
    const struct flow *flow = flow_of((struct alias){from.sconn.sconn_addr, from.sconn.sconn_port});
    const union sctp_notification *note = data && flags & MSG_NOTIFICATION ? data : NULL;
    struct association *a = note || !size ? NULL : find(flow, info.rcv_assoc_id);
    if (note && note->sn_header.sn_type == SCTP_ASSOC_CHANGE)
        take_change(pool, flow, &note->sn_assoc_change);
    if (flow && flow->link)
        link_wake(flow->link);
    if (!a) {
        free(data);
        return 1;
    }
    struct piece *piece = NEW(struct piece);
    *piece = (struct piece){.data = data, .whole = {size, ntohl(info.rcv_ppid), flags & MSG_EOR}};
    STAILQ_INSERT_TAIL(&a->unread, piece, queue);
    a->unread_octets += size;
    return 1;
}

static unsigned pool_index(const struct flow *flow)
{
    return flow->number / FLOWS_IN_A_ROW % POOLS;
}

static struct socket *pool_for(const struct flow *flow)
{
    static const struct link_spec quiet = {.quiet = true};
    unsigned index = pool_index(flow);
    if (pools[index])
        return pools[index];
    struct socket *pool = pools[index] =
        must(usrsctp_socket(AF_CONN, SOCK_SEQPACKET, IPPROTO_SCTP, on_received, NULL, 0, NULL));
    struct sctp_event changes = {SCTP_FUTURE_ASSOC, SCTP_ASSOC_CHANGE, true};
    struct sockaddr_conn any = {AF_CONN, flow_shared_port(index), NULL};
    stack_set_options(pool, &quiet);
    SET_OPTION(pool, IPPROTO_SCTP, SCTP_EVENT, changes);
    /* The port is the pool's alone, so these fail only for want of memory. */
    if (usrsctp_bind(pool, (struct sockaddr *)&any, sizeof any) < 0 || usrsctp_listen(pool, 1) < 0)
        must(NULL);
    return pool;
}

static uint16_t port_for(const struct flow *flow)
{
    if (flow->key.tunnel->listens && !flow_listener(flow))
        return flow_alias(flow).port; /* no socket has it, so the stack refuses */
    pool_for(flow);
    return flow_shared_port(pool_index(flow));
}

static void pool_close(struct link *link, bool abort)
{
    struct association *a = association_of(link);
    flow_loosen(link->handle);
    link->handle = NULL;
    association_close(a, abort);
}

static void accept_newcomer(struct flow *flow)
{
    struct listener *listener = flow_listener(flow);
    struct association *a = newcomer;
    newcomer = NULL;
    if (!listener || !listener_admits(listener, &flow->key.path.remote, true)) {
        association_close(a, true);
        return;
    }
    link_give_way(flow->link);
    struct link *link = link_new(&listener->origin, &flow->key.path.remote);
    flow_attach(link->handle = flow, link, a);
    link_accepted(link);
}

static void after_input(struct flow *flow)
{
    if (newcomer)
        accept_newcomer(flow);
    struct link *link = flow->link;
    if (link && association_of(link)->unread_octets > 2 * link->origin->spec.message_max)
        link_close(link, "the peer sends, but does not read what is sent to it");
    else if (link && link->queued_octets) /* the packet may have made room */
        link_wake(link);
}

static const struct tunnel_user user = {port_for, after_input, .is_quiet = true};

static int pool_listen(struct listener *listener)
{
    struct tunnel *tunnel = NULL;
    int error =
        stack_open_tunnel(listener->origin.spec.endpoint.addresses, listener, &user, &tunnel);
    listener->handle = tunnel;
    return error;
}

static void pool_unlisten(struct listener *listener)
{
    stack_close_listening(listener->handle);
}

static struct hearing pool_hearing(struct listener *listener)
{
    return stack_hearing(listener->handle);
}

/* Each dialer has a UDP port of its own, as a real node has, and keeps it for all its attempts. */
static int pool_connect(struct link *link)
{
    struct origin *origin = link->origin;
    struct tunnel *tunnel = origin->handle;
    int error =
        tunnel ? 0 : stack_open_tunnel(origin->spec.endpoint.addresses, NULL, &user, &tunnel);
    if (error)
        return error;
    struct flow *flow = link->handle = stack_dial_flow(origin->handle = tunnel);
    struct association *a = association_new(pool_for(flow), 0);
    struct alias alias = flow_alias(flow);
    struct sockaddr_conn to = {AF_CONN, alias.port, alias.address};
    flow_attach(flow, link, a);
    if (usrsctp_connect(a->pool, (struct sockaddr *)&to, sizeof to) < 0 && errno != EINPROGRESS) {
        a->has_ended = true;
        return -errno;
    }
    a->id = usrsctp_getassocid(a->pool, (struct sockaddr *)&to);
    return 0;
}

static void pool_undial(struct origin *origin)
{
    tunnel_unref(origin->handle);
}

static int pool_connected(struct link *link)
{
    const struct association *a = association_of(link);
    return a->is_up ? 0 : a->has_ended ? -ECONNREFUSED : -EAGAIN;
}

static int pool_receive(struct link *link, uint8_t *buffer, size_t capacity, struct received *got)
{
    struct association *a = association_of(link);
    struct piece *piece = STAILQ_FIRST(&a->unread);
    if (!piece)
        return a->has_ended ? a->error : -EAGAIN;
    *got = piece->whole;
    got->size = MIN(piece->whole.size - piece->taken, capacity);
    memcpy(buffer, piece->data + piece->taken, got->size);
    piece->taken += got->size;
    if (piece->taken < piece->whole.size)
        got->complete = false;
    else
        drop_first_piece(a);
    return 0;
}

static long pool_send(struct link *link, struct octets data)
{
    const struct association *a = association_of(link);
    struct sctp_sndinfo info = {.snd_ppid = htonl(link->origin->spec.ppid)};
    return a->has_ended ? -ECONNRESET : send_on(a, data, info);
}

static bool pool_is_acknowledged(struct link *link)
{
    return stack_is_acknowledged(association_of(link)->pool, association_of(link)->id);
}

void pools_finish(void)
{
    for (size_t i = 0; i < POOLS; i++) {
        if (pools[i])
            stack_close_socket(pools[i], true);
        pools[i] = NULL;
    }
}

const struct link_backend pool_backend = {.listen = pool_listen,
                                          .unlisten = pool_unlisten,
                                          .hearing = pool_hearing,
                                          .connect = pool_connect,
                                          .undial = pool_undial,
                                          .connected = pool_connected,
                                          .receive = pool_receive,
                                          .send = pool_send,
                                          .is_acknowledged = pool_is_acknowledged,
                                          .close = pool_close};
