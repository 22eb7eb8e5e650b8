/* The links toward CBCs and MMEs, on the event loop. */
#pragma once

#include <sys/queue.h>

#include "cbc_if/indications.h"
#include "cbc_if/reloads.h"
#include "lib/config.h"
#include "lib/loop.h"

#define CBC_LINKS_MAX 64
#define CBC_QUEUE_OCTETS ((size_t)16 << 20)

struct peer {
    LIST_ENTRY(peer) siblings;
    struct cbc_if *cbc;
    enum interface interface;
    char name[PEER_SIZE];
    struct link *link;     /* NULL while it is down */
    struct dialer *dialer; /* if it is we who connect */
    bool ready;            /* S1AP: set up */
    const char *refusal;   /* S1AP: the cause with which the MME last refused the eNB, or NULL */
    int64_t since_unix_us;
    uint64_t received, sent;
};

/* Areas that the SABP CBC has yet to be told of. */
struct untold {
    area_t *areas;
    size_t count, capacity;
};

struct cbc_if {
    struct core core;
    enum transport transport;
    LIST_HEAD(, peer) cbcs; /* those that have connected */
    struct listener *sabp, *sbcap;

    struct endpoint cbc;
    struct peer cbc_peer;
    struct untold failed, restarted;
    struct timer tell_timer;

    struct mmes mmes;

    struct reloads reloads;
    struct timer reload_timer;
};

/* `config` must outlive it. */
bool cbc_if_open(struct cbc_if *cbc, const struct config *config, enum transport transport,
                 struct problem *problem);
void cbc_if_close(struct cbc_if *cbc);
/* These cells of one node have all come on the air, or all gone off it. */
void cbc_if_cells_changed(struct cbc_if *cbc, struct cell *const *cells, size_t count);
/* Around network_configure(): each LTE node is an eNB. */
void cbc_if_node_leaving(struct cbc_if *cbc, struct node *node);
void cbc_if_nodes_changed(struct cbc_if *cbc);

/* The node's association with MME number `mme`, or NULL. */
struct peer *enb_peer(const struct node *node, size_t mme);

/* ---- Within cbc_if/ ---- */

void peer_up(struct peer *peer, struct link *link);
/* An exchange that starts now; `request` is empty for what we send unasked. */
struct exchange peer_exchange(struct peer *peer, struct octets request);
/* Records it, and sends its answers once what it changed is stored. Returns its history number. */
uint64_t peer_conclude(struct peer *peer, struct exchange *exchange);
/* The same, for one that says that these cells have restarted without their warnings. */
void peer_conclude_restart(struct peer *peer, struct exchange *exchange, struct cell *const *cells,
                           size_t count);
void peer_indicate(struct peer *peer, const struct indication *indication);

void sabp_tell(struct cbc_if *cbc, struct cell *const *cells, size_t count);
void sabp_tell_close(struct cbc_if *cbc);
/* Sends each MME that has set up the eNB what it is owed. */
void enb_tell(struct node *node);
