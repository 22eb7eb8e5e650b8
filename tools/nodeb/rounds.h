/* Runs the simulator's nodes on the event loop. In each round every node gets one node_tick().
 * Reading the daemon's messages comes before that work. */
#pragma once

#include "lib/loop.h"
#include "tools/nodeb/network.h"

/* Only rounds.c uses the fields. */
struct rounds {
    struct simulator *simulator; /* its `tick_us` is the length of the present round */
    unsigned processes;          /* how many share the host, each with about as many nodes */
    struct timer timer;
    size_t next_node;       /* the index of the one whose turn is next */
    int64_t start_us;       /* of the present round */
    int64_t kept_alive_us;  /* when all nodes were last given the chance to send a heartbeat */
    uint64_t messages_seen; /* the simulator's `messages_received` when the timer last fired */
};

void rounds_start(struct rounds *rounds, struct simulator *simulator, unsigned processes);
void rounds_stop(struct rounds *rounds);
