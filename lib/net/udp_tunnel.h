/* The UDP sockets that carry SCTP where the kernel has none (RFC 6951). */
#pragma once

#include <sys/queue.h>

#include "lib/net/link.h"
#include "lib/net/udp_send.h"

struct datagram {
    struct path path;
    void *data; /* aligned, and may be changed */
    size_t size;
    int64_t arrival_us;
};

struct tunnel;

struct tunnel_handlers {
    void (*received)(struct tunnel *tunnel, struct datagram *datagram);
    /* A connected socket's peer has no such port open. */
    void (*refused)(struct tunnel *tunnel);
    /* After some calls of either. Only this one may close a tunnel. */
    void (*paused)(void);
};

struct tunnel {
    int fd;
    union address address; /* its own if it listens, or else its peer's */
    bool listens;
    unsigned references;

    /* For tunnel_hearing(). */
    bool behind;           /* the last read may have left datagrams in the socket */
    int64_t read_until_us; /* when the last one that was read arrived */
    uint32_t drops;        /* datagrams for which the kernel had no room */
    int64_t dropped_us;    /* when that count was last seen to have risen */

    /* For udp_flow.c and its users. */
    LIST_HEAD(, flow) flows;
    struct listener *listener; /* NULL if it dials, and once the listener has closed */
    const struct tunnel_user *user;
    uint16_t last_sctp_port; /* of the last association that it dialled */
    size_t dialers;
};

/* Returns a negative errno value, or 0 and a tunnel with one reference. All tunnels have the same
 * handlers. */
int tunnel_open(const union address *address, bool listens, const struct tunnel_handlers *handlers,
                struct tunnel **opened);
void tunnel_unref(struct tunnel *tunnel);
/* A datagram that the kernel will not take is a lost one, and SCTP deals with those. */
void tunnel_send(struct tunnel *tunnel, const struct path *path, struct octets datagram);
/* Of a listening one. */
struct hearing tunnel_hearing(struct tunnel *tunnel);
/* Reads for a short while. Returns whether that has emptied every socket. */
bool tunnels_read(void);
