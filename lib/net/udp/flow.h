/* A flow is the packets between two SCTP ports over one UDP path: one association, or an attempt to
 * make one.
 *
 * libusrsctp walks a list of all its addresses for each packet, hashes ports badly, and has only
 * 16,384 ports for dialling. So it is shown neither the UDP peers nor their SCTP ports. It sees an
 * alias for each flow: one of a few addresses, and a port that no other flow has at that address. A
 * packet then costs the same however many peers there are. */
#pragma once

#include "lib/net/udp/tunnel.h"

struct flow_key {
    struct tunnel *tunnel;
    struct udp_path path;
    uint16_t local_port, remote_port; /* SCTP's ports as they are on the wire, in network order */
};

struct flow {
    struct flow *next; /* in its hash chain */
    struct flow_key key;
    uint32_t number;           /* no other flow has it; the alias is made from it */
    LIST_ENTRY(flow) siblings; /* the flows of its tunnel */

    /* Both are NULL before the association is accepted, and after it is closed. The flow is then
     * detached: it is forgotten some seconds after its last packet, or sooner if there are many. */
    struct link *link;
    void *association; /* the back end's */
    TAILQ_ENTRY(flow) detached;
    int64_t idle_since_us; /* while it is detached: since then, or since its last packet */
};

/* Where libusrsctp believes a flow's peer to be. */
struct alias {
    void *address; /* a small number, which the library takes for a pointer and never follows */
    uint16_t port; /* given to the library as it is, with no change of byte order */
};

/* Both return NULL if there is no such flow. */
struct flow *flow_find(const struct flow_key *key);
struct flow *flow_of(struct alias alias);
struct alias flow_alias(const struct flow *flow);

/* Ports in libusrsctp that no alias has. The first is for a listening socket, with an `index` below
 * 32. The second is for a socket that many flows share, with an `index` below 1023. */
uint16_t flow_listening_port(unsigned index);
uint16_t flow_shared_port(unsigned index);

/* The flow starts detached, and takes a reference to its tunnel. */
struct flow *flow_new(const struct flow_key *key);
void flow_attach(struct flow *flow, struct link *link, void *association);
/* If it is detached already, this only starts its time again. */
void flow_detach(struct flow *flow);
/* Frees a detached flow. */
void flow_forget(struct flow *flow);
/* Forgets the detached flows whose time is up, and the oldest if there are too many. */
void flows_expire(int64_t now_us);
/* Frees the tables, once no flow is left. */
void flows_finish(void);
