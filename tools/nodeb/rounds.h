/* Gives the simulator's nodes their ticks on the event loop, in turn and behind the link's input.
 */
#pragma once

#include "lib/loop.h"
#include "tools/nodeb/simulator.h"

struct rounds {
    struct simulator *simulator;
    unsigned processes; /* that share the host, each with about as many nodes */
    struct timer timer;
    size_t cursor; /* the next node */
    int64_t start_us, guarded_us;
    uint64_t messages_seen; /* the simulator's count at the last tick */
};

void rounds_start(struct rounds *rounds, struct simulator *simulator, unsigned processes);
void rounds_stop(struct rounds *rounds);
