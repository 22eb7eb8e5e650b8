/* The SCTP associations that CBCs open for SBc-AP. Each carries requests and their responses, the
 * warning indications that those ask for, and the restart and failure indications. */
#pragma once

#include "cbc_if/links/incoming.h"
#include "cbc_if/sbcap/known_cbcs.h"

struct sbcap_server {
    struct cbc_listener listener;
    struct known_cbcs known_cbcs;
    struct change_list changes; /* of the cells that SBc-AP reports */
    struct timer arrival_timer; /* notes in the cells what has arrived, some in each turn */
};

/* Fills in `server`. The CBCs that connect are kept in `connected`. */
bool sbcap_server_open(struct sbcap_server *server, struct peer_context *context,
                       struct peer_list *connected, const struct service *service,
                       struct problem *problem);
/* To be called after changes have been added to `changes`. */
void sbcap_server_wake(struct sbcap_server *server);
/* Also for one that failed to open, or that is all zero. */
void sbcap_server_close(struct sbcap_server *server);
