/* What all the links toward CBCs and MMEs share. It also checks on time for the reloads that their
 * restart indications ask for. */
#pragma once

#include "cbc_if/faults/rules.h"
#include "cbc_if/indications/reloads.h"
#include "lib/loop.h"
#include "lib/net/link.h"

/* REST comes last among the interfaces, and has no peers. */
#define PEER_INTERFACES INTERFACE_REST

enum peer_state {
    PEER_ABSENT, /* it is neither listed nor counted */
    PEER_UP,
    PEER_SETTING_UP, /* its link is up, and it has yet to accept the node */
    PEER_DOWN,
    PEER_IDLE, /* pwsd connects to it only when it has something to say */
    PEER_STATES
};

TAILQ_HEAD(peer_list, peer);

struct peer_context {
    const struct daemon_services *services; /* borrowed */
    enum transport sctp_transport;          /* how SCTP is carried */
    struct expected_reloads reloads;        /* owned */
    struct timer reload_timer;
    struct fault_rules faults; /* the daemon adds to them, and has them expire */

    struct peer_list incoming_cbcs; /* those that have connected to pwsd, newest first */
    struct peer_list outgoing_cbcs; /* those that pwsd connects to */
    size_t peer_counts[PEER_INTERFACES][PEER_STATES]; /* except for PEER_ABSENT */
    uint64_t link_failures[PEER_INTERFACES];          /* see peer_note_failure() */
};

void peer_context_open(struct peer_context *context, const struct daemon_services *services,
                       enum transport sctp_transport);
/* To be called whenever something may have been added to `reloads`. */
void peer_context_watch_reloads(struct peer_context *context);
/* After every link has been closed. */
void peer_context_close(struct peer_context *context);
