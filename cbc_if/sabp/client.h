/* The TCP connection for SABP RESTART and FAILURE (TS 25.419 8.7, 8.8). The RNC connects to the CBC
 * when it has any to send, and closes once they have arrived (clause 5). */
#pragma once

#include "cbc_if/links/peer.h"

struct sabp_client {
    struct peer *peer;               /* the CBC; borrowed */
    const struct endpoint *endpoint; /* the CBC's; borrowed; it has no address if there is no CBC */
    struct change_list changes;      /* of the cells that SABP reports */
    struct timer send_timer;         /* for when changes have gathered, or a link has ended */
    struct timer arrival_timer;      /* notes in the cells what has arrived, some in each turn */
    bool is_dialer_spent;            /* the link of the peer's dialer has come and gone */
    bool is_closing;
};

/* Fills in `client` and `peer`. */
void sabp_client_open(struct sabp_client *client, struct peer_context *context, struct peer *peer,
                      const struct endpoint *endpoint);
/* To be called after changes have been added to `changes`. */
void sabp_client_wake(struct sabp_client *client);
void sabp_client_close(struct sabp_client *client);
