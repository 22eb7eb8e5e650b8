/* The back end for SCTP in libusrsctp, for kernels that have none. */
#include "lib/udp_tunnel.h"

#include <errno.h>
#include <usrsctp.h>

struct acceptor {
    struct tunnel *tunnel;
    struct socket *socket;
    bool pending;
};

#define SET_OPTION(socket, level, name, value)                                                     \
    usrsctp_setsockopt(socket, level, name, &(value), sizeof(value))

static struct socket *socket_of(const struct link *link)
{
    return ((const struct association *)link->handle)->socket;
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
                                    .spp_pathmtu = 1400,
                                    .spp_flags = SPP_PMTUD_DISABLE |
                                                 (spec->quiet ? SPP_HB_DISABLE : SPP_HB_ENABLE)};
    usrsctp_set_non_blocking(socket, 1);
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

static void attach(struct link *link, struct socket *socket, struct remote *remote)
{
    struct association *association = link->handle = NEW(struct association);
    *association = (struct association){.socket = socket, .remote = remote, .link = link};
    LIST_INSERT_HEAD(&remote->associations, association, siblings);
    remote->association_count++;
    usrsctp_set_upcall(socket, on_link_event, link);
}

static void accept_pending(struct tunnel *tunnel)
{
    struct listener *listener = tunnel->listener;
    struct acceptor *acceptor = listener->handle;
    while (acceptor->pending) {
        struct sockaddr_conn from = {0};
        struct socket *socket =
            usrsctp_accept(acceptor->socket, (struct sockaddr *)&from, &(socklen_t){sizeof from});
        if (!socket) {
            acceptor->pending = errno == ECONNABORTED;
            continue;
        }
        /* The stack has one port space, so a peer may have come in by another listener's UDP
         * port, past another allow list. */
        struct remote *remote = remote_find(from.sconn_addr);
        if (!remote || remote->tunnel != tunnel ||
            !listener_admits(listener, &remote->address, true)) {
            close_socket(socket, true);
            continue;
        }
        set_options(socket, &listener->origin.spec);
        struct link *link = link_new(&listener->origin, &remote->address);
        attach(link, socket, remote);
        link_accepted(link);
    }
}

static struct sockaddr_conn conn_address(const struct link_spec *spec, void *key)
{
    return (struct sockaddr_conn){AF_CONN, htons(address_port(spec->endpoint.addresses)), key};
}

static void udp_unlisten(struct listener *listener)
{
    struct acceptor *acceptor = listener->handle;
    close_socket(acceptor->socket, true);
    tunnel_close(acceptor->tunnel);
    free(acceptor);
}

static int udp_listen(struct listener *listener)
{
    struct tunnel *tunnel;
    int error = tunnel_listen(listener, &tunnel);
    if (error)
        return error;
    struct acceptor *acceptor = listener->handle = NEW(struct acceptor);
    *acceptor = (struct acceptor){tunnel, open_socket(&listener->origin.spec), false};
    tunnel->after_input = accept_pending;
    usrsctp_set_upcall(acceptor->socket, on_listener_event, acceptor);
    struct sockaddr_conn any = conn_address(&listener->origin.spec, NULL);
    if (usrsctp_bind(acceptor->socket, (struct sockaddr *)&any, sizeof any) < 0 ||
        usrsctp_listen(acceptor->socket, SOMAXCONN) < 0) {
        error = -errno;
        udp_unlisten(listener);
    }
    return error;
}

static int udp_connect(struct link *link)
{
    const struct link_spec *spec = &link->origin->spec;
    struct remote *remote;
    int error = tunnel_dial(spec->endpoint.addresses, &remote);
    if (error)
        return error;
    attach(link, open_socket(spec), remote);
    struct sockaddr_conn to = conn_address(spec, remote_key(remote)), from = to;
    from.sconn_port = 0;
    if (usrsctp_bind(socket_of(link), (struct sockaddr *)&from, sizeof from) < 0 ||
        usrsctp_connect(socket_of(link), (struct sockaddr *)&to, sizeof to) < 0)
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

static void udp_close(struct link *link, bool abort)
{
    struct association *association = link->handle;
    LIST_REMOVE(association, siblings);
    association->remote->association_count--;
    association->remote->used_us = monotonic_us();
    close_socket(association->socket, abort);
    free(association);
    link->handle = NULL;
}

const struct link_backend udp_backend = {udp_listen,          udp_unlisten, udp_connect,
                                         udp_connected,       udp_receive,  udp_send,
                                         udp_is_acknowledged, udp_close};
