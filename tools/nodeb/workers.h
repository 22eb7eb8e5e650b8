/* Each node needs a socket, and a process may have only so many. A larger network is shared out
 * among copies of the program, which the first one starts, signals and waits for. */
#pragma once

#include <sys/types.h>

#include "lib/config/config.h"

#define WORKERS_MAX 256

struct workers {
    unsigned count; /* of processes */
    unsigned index; /* of this process; 0 for the first */
    /* In the first process, the ids of the others by their indexes. 0 for one that has ended. */
    pid_t others[WORKERS_MAX];
    bool failed; /* one of the others could not be started, or did not end with success */
};

/* Forks if that many nodes need it. Call before any thread or socket exists. */
bool workers_start(struct workers *workers, size_t node_count, struct problem *problem);
/* Whether this process plays the node. Phones can reselect only within a process, so the first has
 * every node that such phones visit. */
bool workers_play(const struct workers *workers, const struct config *config, const char *node);
/* Sends the signal to the others. In any process but the first, this does nothing. */
void workers_signal(const struct workers *workers, int signal);
/* Whether one of the others has ended since the last call. */
bool workers_have_lost_one(struct workers *workers);
/* Stops the others, and waits for them. */
void workers_stop(struct workers *workers);
