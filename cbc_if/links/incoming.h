/* The CBCs that connect to pwsd, on SABP or SBc-AP: listening for them, and sharing out a limited
 * number of places among their addresses. */
#pragma once

#include "cbc_if/links/peer.h"
#include "lib/config/config.h"

/* The number of places on each interface. */
#define CBC_LINKS_MAX 64

/* The owner sets the first three members. */
struct cbc_listener {
    struct peer_context *context; /* borrowed */
    enum interface interface;
    const char *own_name;      /* borrowed; see lib/peer_name.h */
    struct listener *listener; /* owned; NULL if the interface is not enabled */
};

struct incoming_cbc {
    struct peer peer;            /* first, so that the link's user points to both */
    char host[INET6_ADDRSTRLEN]; /* its IP address */
    int64_t heard_us;            /* when it connected or last sent a PDU, on the monotonic clock */
    bool is_evicted;             /* it has lost its place, and its link is being closed */
};

/* Listens, if the service is enabled. The caller has set all in `spec` that the service does not
 * give. */
bool cbc_listener_open(struct cbc_listener *listener, struct link_spec spec,
                       const struct service *service, struct problem *problem);
/* Closes its links too. */
void cbc_listener_close(struct cbc_listener *listener);

/* For the link's `up`. Finds a place for it, if need be by closing another link. If there is none,
 * it closes this link and returns false; the link's user then stays NULL. */
bool incoming_find_place(const struct cbc_listener *listener, struct link *link);
/* After that. `cbc` is the caller's, and is to last until incoming_down(). */
void incoming_up(struct incoming_cbc *cbc, const struct cbc_listener *listener, struct link *link);
/* For the link's `message`. */
struct exchange incoming_begin_exchange(struct incoming_cbc *cbc, struct octets request);
/* For the link's `down`. */
void incoming_down(struct incoming_cbc *cbc, const char *why);
