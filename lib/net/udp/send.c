#include "lib/net/udp/send.h"

#include <errno.h>
#include <stdalign.h>

/* The scheduler and the kernel push each other's data out of the processor's caches. Changing
 * between them for each datagram costs about a sixth more than doing so after this many. */
#define WAITING_MAX 32
#define WAITING_OCTETS_MAX 1500 /* a larger datagram is sent at once */

/* What the header of one waiting datagram points to. */
struct envelope {
    union address to;
    struct iovec content;
    alignas(struct cmsghdr) uint8_t control[CMSG_SPACE(sizeof(struct in6_pktinfo))];
};

static struct {
    bool is_burst;
    int fd; /* all that wait are for this one socket */
    unsigned count;
    struct mmsghdr headers[WAITING_MAX];
    struct envelope envelopes[WAITING_MAX];
    uint8_t copies[WAITING_MAX][WAITING_OCTETS_MAX];
} waiting;

int udp_send_connected(int fd, struct octets datagram)
{
    return send(fd, datagram.data, datagram.size, 0) < 0 ? -errno : 0;
}

static void add_control(struct msghdr *header, int level, int type, const void *value, size_t size)
{
    header->msg_controllen = CMSG_SPACE(size);
    struct cmsghdr *item = header->msg_control;
    *item = (struct cmsghdr){.cmsg_level = level, .cmsg_type = type, .cmsg_len = CMSG_LEN(size)};
    memcpy(CMSG_DATA(item), value, size);
}

/* A peer takes an answer only from the address that it sent to. */
static void set_source(struct msghdr *header, const struct udp_path *path)
{
    const struct in_pktinfo v4 = {.ipi_spec_dst = {path->local.s6_addr32[3]}};
    const struct in6_pktinfo v6 = {.ipi6_addr = path->local};
    if (path->remote.any.sa_family == AF_INET)
        add_control(header, IPPROTO_IP, IP_PKTINFO, &v4, sizeof v4);
    else
        add_control(header, IPPROTO_IPV6, IPV6_PKTINFO, &v6, sizeof v6);
}

static void add_waiting(const struct udp_path *path, struct octets datagram)
{
    struct envelope *envelope = &waiting.envelopes[waiting.count];
    struct msghdr *header = &waiting.headers[waiting.count++].msg_hdr;
    *envelope = (struct envelope){path->remote, {(void *)datagram.data, datagram.size}, {0}};
    *header = (struct msghdr){.msg_name = &envelope->to,
                              .msg_namelen = address_size(&envelope->to),
                              .msg_iov = &envelope->content,
                              .msg_iovlen = 1,
                              .msg_control = envelope->control};
    if (!IN6_IS_ADDR_UNSPECIFIED(&path->local))
        set_source(header, path);
}

void udp_send_waiting(void)
{
    for (unsigned done = 0; done < waiting.count;) {
        int sent = sendmmsg(waiting.fd, &waiting.headers[done], waiting.count - done, 0);
        done += sent > 0 ? (unsigned)sent : 1; /* skips a datagram that the kernel refuses */
    }
    waiting.count = 0;
}

void udp_send_to(int fd, const struct udp_path *path, struct octets datagram)
{
    if (fd != waiting.fd)
        udp_send_waiting();
    waiting.fd = fd;
    bool can_wait = waiting.is_burst && datagram.size <= WAITING_OCTETS_MAX;
    if (can_wait)
        datagram.data = memcpy(waiting.copies[waiting.count], datagram.data, datagram.size);
    add_waiting(path, datagram);
    if (!can_wait || waiting.count == WAITING_MAX)
        udp_send_waiting();
}

void udp_set_burst(bool is_burst)
{
    waiting.is_burst = is_burst;
    udp_send_waiting();
}
