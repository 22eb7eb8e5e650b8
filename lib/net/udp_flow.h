/* A flow is the packets between two SCTP ports over one UDP path: one association, or the attempt.
 *
 * libusrsctp walks a list of all its addresses for a packet, hashes ports badly, and has 16,384 for
 * dialling. So it sees neither UDP peers nor their SCTP ports, only an alias for each flow: one of
 * a few addresses, and a port that no other flow has there. A packet then costs the same however
 * many peers there are. */
#pragma once

#include "lib/net/udp_tunnel.h"

/* Ports are in network order here. */
struct flow_key {
    struct tunnel *tunnel;
    struct path path;
    uint16_t local_port, remote_port;
};

struct flow {
    struct flow *next; /* in its hash chain */
    struct flow_key key;
    uint32_t number;
    LIST_ENTRY(flow) siblings; /* of its tunnel */

    /* NULL before the association is accepted, and after it is closed. The flow is then loose: it
     * is forgotten some seconds after its last packet, or sooner if there are many. */
    struct link *link;
    void *association; /* the back end's */
    TAILQ_ENTRY(flow) loose;
    int64_t loose_since_us;
};

/* Where libusrsctp believes a flow's peer to be. */
struct alias {
    void *address;
    uint16_t port;
};

/* Either may return NULL. */
struct flow *flow_find(const struct flow_key *key);
struct flow *flow_of(struct alias alias);
struct alias flow_alias(const struct flow *flow);
/* A port for a listener, which no flow has as its alias. `index` is below 32. */
uint16_t flow_listening_port(unsigned index);
/* Likewise for a socket that many flows share. `index` is below 1023. */
uint16_t flow_shared_port(unsigned index);

/* It starts loose. */
struct flow *flow_new(const struct flow_key *key);
void flow_attach(struct flow *flow, struct link *link, void *association);
/* Also for a loose one that has had a packet. */
void flow_loosen(struct flow *flow);
/* Must be loose. */
void flow_forget(struct flow *flow);
/* Forgets the loose ones whose time is up. */
void flows_expire(int64_t now_us);
/* When none is left. */
void flows_finish(void);
