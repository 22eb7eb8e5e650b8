/* What all the links toward CBCs and MMEs share. It also checks on time for the reloads that their
 * restart indications ask for. */
#pragma once

#include "cbc_if/indications/reloads.h"
#include "lib/loop.h"
#include "lib/net/link.h"

struct peer_context {
    const struct daemon_services *services; /* borrowed */
    enum transport sctp_transport;          /* how SCTP is carried */
    struct expected_reloads reloads;        /* owned */
    struct timer reload_timer;
};

void peer_context_open(struct peer_context *context, const struct daemon_services *services,
                       enum transport sctp_transport);
/* To be called whenever something may have been added to `reloads`. */
void peer_context_watch_reloads(struct peer_context *context);
/* After every link has been closed. */
void peer_context_close(struct peer_context *context);
