/* The back end for SCTP in libusrsctp, for kernels that have none. */
#include "lib/udp_stack.h"

#include <errno.h>
#include <usrsctp.h>

#define DIALERS_PER_TUNNEL 32 /* a message for each must fit the default receive buffer */
#define LISTENERS_MAX 32
#define DYNAMIC_PORTS_FROM 49152 /* RFC 6335 */

/* The last tunnel that was opened to each server, for more dialers to share. */
static struct {
    struct tunnel **tunnels;
    size_t count, capacity;
} shared;

#define SET_OPTION(socket, level, name, value)                                                     \
    usrsctp_setsockopt(socket, level, name, &(value), sizeof(value))

static struct socket *socket_of(const struct link *link)
{
    return ((const struct flow *)link->handle)->socket;
}

/* Called from inside the stack, which must not be entered again from here. */
static void on_link_event(struct socket *socket, void *link, int flags)
{
    link_wake(link);
}

static void on_listener_event(struct socket *socket, void *acceptor, int flags)
{
    ((struct acceptor *)acceptor)->pending = true;
}

static void set_options(struct socket *socket, const struct link_spec *spec)
{
    const int on = 1;
    /* The stack scans all its timers at each tick, so an idle association should have none. */
    struct sctp_paddrparams path = {.spp_address = {.ss_family = AF_CONN},
                                    .spp_pathmaxrxt = retransmissions_max(spec),
                                    .spp_pathmtu = 1400,
                                    .spp_flags = SPP_PMTUD_DISABLE |
                                                 (spec->quiet ? SPP_HB_DISABLE : SPP_HB_ENABLE)};
    struct sctp_rtoinfo rto = {.srto_max = rto_max_ms(spec)};
    struct sctp_assocparams association = {.sasoc_asocmaxrxt = retransmissions_max(spec)};
    usrsctp_set_non_blocking(socket, 1);
    SET_OPTION(socket, IPPROTO_SCTP, SCTP_RTOINFO, rto);
    SET_OPTION(socket, IPPROTO_SCTP, SCTP_ASSOCINFO, association);
    SET_OPTION(socket, IPPROTO_SCTP, SCTP_NODELAY, on);
    SET_OPTION(socket, IPPROTO_SCTP, SCTP_RECVRCVINFO, on);
    SET_OPTION(socket, IPPROTO_SCTP, SCTP_PEER_ADDR_PARAMS, path);
}

static struct socket *open_socket(const struct link_spec *spec)
{
    struct socket *socket =
        must(usrsctp_socket(AF_CONN, SOCK_STREAM, IPPROTO_SCTP, NULL, NULL, 0, NULL));
    set_options(socket, spec);
    return socket;
}

static void close_socket(struct socket *socket, bool abort)
{
    const struct linger at_once = {.l_onoff = 1};
    usrsctp_set_upcall(socket, NULL, NULL);
    if (abort)
        SET_OPTION(socket, SOL_SOCKET, SO_LINGER, at_once);
    usrsctp_close(socket);
}

static void attach(struct link *link, struct socket *socket, struct flow *flow)
{
    flow_attach(link->handle = flow, link, socket);
    usrsctp_set_upcall(socket, on_link_event, link);
}

static void udp_close(struct link *link, bool abort)
{
    close_socket(socket_of(link), abort);
    flow_loosen(link->handle);
    link->handle = NULL;
}

static void accept_pending(struct listener *listener)
{
    struct acceptor *acceptor = listener->handle;
    while (acceptor->pending) {
        struct sockaddr_conn from = {0};
        struct socket *socket =
            usrsctp_accept(acceptor->socket, (struct sockaddr *)&from, &(socklen_t){sizeof from});
        if (!socket) {
            acceptor->pending = errno == ECONNABORTED;
            continue;
        }
        struct flow *flow = flow_of((struct alias){from.sconn_addr, from.sconn_port});
        if (!flow || !listener_admits(listener, &flow->key.path.remote, true)) {
            close_socket(socket, true);
            continue;
        }
        if (flow->link) { /* its association has ended, and the link has yet to find that out */
            link_close(flow->link, "the peer has connected again");
            udp_close(flow->link, true);
        }
        set_options(socket, &listener->origin.spec);
        struct link *link = link_new(&listener->origin, &flow->key.path.remote);
        attach(link, socket, flow);
        link_accepted(link);
    }
}

static void udp_unlisten(struct listener *listener)
{
    struct acceptor *acceptor = listener->handle;
    close_socket(acceptor->socket, true);
    acceptor->tunnel->listener = NULL;
    tunnel_unref(acceptor->tunnel);
    free(acceptor);
}

static int udp_listen(struct listener *listener)
{
    static unsigned listeners;
    struct tunnel *tunnel;
    int error = stack_open_tunnel(listener->origin.spec.endpoint.addresses, true, &tunnel);
    if (error)
        return error;
    struct acceptor *acceptor = listener->handle = NEW(struct acceptor);
    *acceptor =
        (struct acceptor){tunnel, open_socket(&listener->origin.spec), false, accept_pending};
    tunnel->listener = listener;
    tunnel->listening_port = flow_listening_port(listeners++ % LISTENERS_MAX);
    usrsctp_set_upcall(acceptor->socket, on_listener_event, acceptor);
    struct sockaddr_conn any = {AF_CONN, tunnel->listening_port, NULL};
    if (usrsctp_bind(acceptor->socket, (struct sockaddr *)&any, sizeof any) < 0 ||
        usrsctp_listen(acceptor->socket, SOMAXCONN) < 0) {
        error = -errno;
        udp_unlisten(listener);
    }
    return error;
}

static struct hearing udp_hearing(struct listener *listener)
{
    return tunnel_hearing(((struct acceptor *)listener->handle)->tunnel);
}

/* Its place in `shared`, or the count. */
static size_t find_shared(const union address *server)
{
    size_t at = 0;
    while (at < shared.count &&
           memcmp(&shared.tunnels[at]->address.any, &server->any, address_size(server)) != 0)
        at++;
    return at;
}

/* A dialer keeps its UDP port for all its attempts. */
static int take_tunnel(struct origin *origin)
{
    const union address *server = origin->spec.endpoint.addresses;
    size_t at = find_shared(server);
    struct tunnel *tunnel = at < shared.count ? shared.tunnels[at] : NULL;
    if (tunnel && tunnel->dialers < DIALERS_PER_TUNNEL && !origin->spec.own_udp_port) {
        tunnel->references++;
    } else {
        int error = stack_open_tunnel(server, false, &tunnel);
        if (error)
            return error;
        tunnel->last_sctp_port = (uint16_t)arc4random();
    }
    if (!origin->spec.own_udp_port) {
        shared.count = MAX(shared.count, at + 1);
        shared.tunnels =
            grow(shared.tunnels, &shared.capacity, shared.count, sizeof(struct tunnel *));
        shared.tunnels[at] = tunnel;
    }
    tunnel->dialers++;
    origin->handle = tunnel;
    return 0;
}

static void udp_undial(struct origin *origin)
{
    struct tunnel *tunnel = origin->handle;
    size_t at = find_shared(&tunnel->address);
    if (--tunnel->dialers == 0 && at < shared.count && shared.tunnels[at] == tunnel)
        shared.tunnels[at] = shared.tunnels[--shared.count];
    tunnel_unref(tunnel);
}

static struct flow *dial_flow(struct tunnel *tunnel)
{
    struct flow_key key = {.tunnel = tunnel, .remote_port = htons(address_port(&tunnel->address))};
    do
        key.local_port = htons(++tunnel->last_sctp_port | DYNAMIC_PORTS_FROM);
    while (flow_find(&key));
    return flow_new(&key);
}

static int udp_connect(struct link *link)
{
    int error = link->origin->handle ? 0 : take_tunnel(link->origin);
    if (error)
        return error;
    attach(link, open_socket(&link->origin->spec), dial_flow(link->origin->handle));
    struct alias alias = flow_alias(link->handle);
    struct sockaddr_conn both_ends = {AF_CONN, alias.port, alias.address};
    if (usrsctp_bind(socket_of(link), (struct sockaddr *)&both_ends, sizeof both_ends) < 0 ||
        usrsctp_connect(socket_of(link), (struct sockaddr *)&both_ends, sizeof both_ends) < 0)
        return errno == EINPROGRESS ? 0 : -errno;
    return 0;
}

static int udp_connected(struct link *link)
{
    int events = usrsctp_get_events(socket_of(link));
    return events & SCTP_EVENT_ERROR ? -ECONNREFUSED : events & SCTP_EVENT_WRITE ? 0 : -EAGAIN;
}

static int udp_receive(struct link *link, uint8_t *buffer, size_t capacity, struct received *got)
{
    struct sctp_rcvinfo info = {0};
    unsigned info_type = 0;
    int flags = 0;
    if (!(usrsctp_get_events(socket_of(link)) & (SCTP_EVENT_READ | SCTP_EVENT_ERROR)))
        return -EAGAIN;
    ssize_t size = usrsctp_recvv(socket_of(link), buffer, capacity, NULL, NULL, &info,
                                 &(socklen_t){sizeof info}, &info_type, &flags);
    if (size < 0)
        return -errno;
    *got = (struct received){(size_t)size, ntohl(info.rcv_ppid), flags & MSG_EOR};
    return 0;
}

static long udp_send(struct link *link, struct octets data)
{
    struct sctp_sndinfo info = {.snd_ppid = htonl(link->origin->spec.ppid)};
    ssize_t size = usrsctp_sendv(socket_of(link), data.data, data.size, NULL, 0, &info, sizeof info,
                                 SCTP_SENDV_SNDINFO, 0);
    return size < 0 ? -errno : size;
}

static bool udp_is_acknowledged(struct link *link)
{
    struct sctp_status status = {0};
    return usrsctp_getsockopt(socket_of(link), IPPROTO_SCTP, SCTP_STATUS, &status,
                              &(socklen_t){sizeof status}) == 0 &&
           status.sstat_unackdata == 0;
}

const struct link_backend udp_backend = {.listen = udp_listen,
                                         .unlisten = udp_unlisten,
                                         .hearing = udp_hearing,
                                         .connect = udp_connect,
                                         .undial = udp_undial,
                                         .connected = udp_connected,
                                         .receive = udp_receive,
                                         .send = udp_send,
                                         .is_acknowledged = udp_is_acknowledged,
                                         .close = udp_close};
