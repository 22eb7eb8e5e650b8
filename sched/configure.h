/* Giving the network a cell list, at the start and at each reload. */
#pragma once

#include "sched/network.h"

/* The network copies what it needs. */
struct network_config {
    const struct profile *profiles;
    size_t profile_count;
    const struct cell_config *cells; /* checked: names and identities are unique */
    size_t cell_count;
};

/* Called before a cell changes or goes, and before a node goes. Either may be NULL. */
struct network_watcher {
    void (*cell_leaving)(void *user, struct cell *cell);
    void (*node_leaving)(void *user, struct node *node);
    void *user;
};

/* Adds, changes and removes cells, and leaves the rest alone. A changed cell keeps its warnings
 * and is off the air until its node has set it up again. */
void network_configure(struct network *network, struct network_config config,
                       struct network_watcher watcher);
void network_free(struct network *network);
