/* Between link.c and the back ends. Errors are negative errno values. */
#pragma once

#include <sys/queue.h>

#include "lib/loop.h"
#include "lib/net/link.h"

/* Lab networks are fast, and a lost batch has to be repeated before its frames are due. The
 * delayed acknowledgement must stay well under the shortest timeout. */
#define RTO_MIN_MS 300
#define RTO_MAX_MS 1000
#define SACK_DELAY_MS 50
#define RETRANSMISSIONS_MAX 6
#define HEARTBEAT_MS 2000
#define SEND_BUFFER_OCTETS (2 << 20)

/* A quiet link's protocol decides when the peer is gone, within seconds. Until then SCTP keeps
 * trying, and often, or a few losses in a row would pass for silence. */
#define QUIET_RTO_MAX_MS 500
static inline uint16_t retransmissions_max(const struct link_spec *spec)
{
    return spec->quiet ? 6 * RETRANSMISSIONS_MAX : RETRANSMISSIONS_MAX;
}

struct origin;

struct received {
    size_t size; /* 0: the peer has closed */
    uint32_t ppid;
    bool complete; /* SCTP: this ends a message */
};

struct link_backend {
    int (*listen)(struct listener *listener);
    void (*unlisten)(struct listener *listener);
    /* Left out by a back end that cannot tell. */
    struct hearing (*hearing)(struct listener *listener);
    int (*connect)(struct link *link);
    /* For a dialer that closes, if `connect` has given it a handle. */
    void (*undial)(struct origin *origin);
    /* 0 once established; -EAGAIN until then. */
    int (*connected)(struct link *link);
    int (*receive)(struct link *link, uint8_t *buffer, size_t capacity, struct received *got);
    /* Returns the octets taken; SCTP takes all or nothing. */
    long (*send)(struct link *link, struct octets data);
    bool (*is_acknowledged)(struct link *link);
    void (*close)(struct link *link, bool abort);
};
extern const struct link_backend socket_backend, udp_backend, pool_backend;
void pools_finish(void);
void udp_finish(void);

/* What a listener or dialer has in common: the spec, and the links made from it. */
struct origin {
    struct link_spec spec;
    LIST_HEAD(, link) links;
    size_t link_count;
    void *handle; /* a dialer's, for its back end */
    void (*link_ended)(struct origin *origin, const char *why, bool was_up);
};

struct listener {
    struct origin origin;
    void *handle;
    int64_t logged_us;
};

struct link {
    struct origin *origin; /* NULL once it is down */
    LIST_ENTRY(link) siblings;
    void *handle, *user;
    char peer[ADDRESS_TEXT_SIZE];
    enum { LINK_CONNECTING, LINK_UP, LINK_FINISHING, LINK_CLOSING } state;
    bool was_up, orderly, ended; /* ended: the peer has sent all that it will */
    bool ended_acknowledged;
    const char *why;
    unsigned holds;
    int64_t arrival_us; /* of its last packet; 0 if the back end cannot tell */

    bool is_ready;
    TAILQ_ENTRY(link) ready;

    uint8_t *partial; /* received, not yet a whole message */
    size_t partial_size, partial_capacity;
    struct timer partial_timer;
    STAILQ_HEAD(, queued) queue;
    size_t queued_octets;
};

struct link *link_new(struct origin *origin, const union address *peer);
/* Something may have happened on the link. */
void link_wake(struct link *link);
/* Serves the links that have been woken. */
void links_run(void);
void origin_close(struct origin *origin);
const struct link_backend *origin_backend(const struct origin *origin);

/* Whether to take a connection from this address; logs if not. */
bool listener_admits(struct listener *listener, const union address *peer, bool counting);
/* The peer has made a new association in place of this link's, if there is one, before the link has
 * found out that its own has ended. */
void link_give_way(struct link *link);
/* For a link that a listener has accepted and given its handle. */
void link_accepted(struct link *link);
