/* The links toward CBCs and MMEs, on the event loop. */
#pragma once

#include <sys/queue.h>

#include "cbc_if/hosts.h"
#include "lib/config/config.h"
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
    /* The cause with which the MME last refused the eNB, or why the SABP CBC is to be told again;
     * or NULL. */
    const char *refusal;
    int64_t since_unix_us;
    uint64_t received, sent;

    struct telling telling;
    struct timer telling_timer;
    bool is_telling, is_woken, awaits_store;
    void (*after_telling)(struct peer *peer); /* each turn of it, in which more may have arrived */
};

struct cbc_if {
    struct core core;
    enum transport transport;
    bool is_open;
    LIST_HEAD(, peer) cbcs; /* those that have connected */
    struct listener *sabp, *sbcap;
    int64_t crowding_logged_us;

    struct endpoint cbc;
    struct peer cbc_peer;
    struct news sabp_news;
    struct timer tell_timer;
    bool is_dialer_spent; /* its link has come and gone */

    struct hosts hosts; /* on SBc-AP */
    struct news sbcap_news;

    struct mmes mmes;

    struct timer settle_timer;
    struct timer restore_timer;
    size_t restored_cells;
    struct reloads reloads;
    struct timer reload_timer;
};

/* `config` must outlive it. The cells' `untold` and `data_kept` are as the last run left them. */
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

/* cbc_if.c */

/* More of the SABP or SBc-AP news may have arrived. */
void settle_soon(struct cbc_if *cbc);
/* A reload may have been started. */
void watch_reloads(struct cbc_if *cbc);

/* peers.c */

void peer_up(struct peer *peer, struct link *link);
/* In the link's `down`. */
void peer_down(struct peer *peer);
/* An exchange that starts now; `request` is empty for what we send unasked. */
struct exchange peer_exchange(struct peer *peer, struct octets request);
/* Records it, and sends its answers once what it changed is stored. */
void peer_conclude(struct peer *peer, struct exchange *exchange);
/* From now on the peer is sent what it lacks of the news, by `telling.debt`. */
void peer_start_telling(struct peer *peer, const struct news *news);
/* What has not arrived by now is owed again. */
void peer_stop_telling(struct peer *peer, bool ended_in_order);
/* There is more news. It leaves in a later turn of the loop, so a reload may be under way. */
void peer_tell(struct peer *peer);
/* Sends it as an exchange of its own, with this after its name in the history. Takes it over. */
void peer_send_receipt(struct peer *peer, struct receipt *receipt, const char *remark);

/* listeners.c */

bool listeners_open(struct cbc_if *cbc, const struct config *config, struct problem *problem);
/* There is more news for the CBCs on SBc-AP. */
void sbcap_tell(struct cbc_if *cbc);
/* It may not have reached this peer, an address with its port. Takes it over. */
void sbcap_receipt_lost(struct cbc_if *cbc, const char *peer, struct receipt *receipt);

/* sabp_tell.c */

void sabp_tell_open(struct cbc_if *cbc, const struct endpoint *to);
void sabp_tell(struct cbc_if *cbc);
void sabp_tell_close(struct cbc_if *cbc);

/* enb.c */

/* Opens the eNBs of new nodes, and sets up anew those that have changed. */
void enbs_configure(struct cbc_if *cbc);
/* Adds the cell to the news for its eNB's MMEs. */
void enb_tell(struct cell *cell);
