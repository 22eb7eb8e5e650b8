/* All nodes, cells and warnings, and the indexes that find cells by name and by area. */
#pragma once

#include "sched/cell/cell.h"

/* A NodeB or an eNodeB. The network owns it. */
struct node {
    char name[NAME_SIZE];
    enum rat rat; /* of all its cells */
    struct network *network;
    size_t index;        /* in network->nodes */
    struct cell **cells; /* a stretch of network->cells */
    size_t cell_count;
    int64_t epoch_us;  /* the daemon's time at the node's frame 0 */
    frame_t confirmed; /* it has said what became of every frame before this */
    frame_t reported;  /* and what its phones made of them; never beyond `confirmed` */
    bool locked;       /* by the operator, apart from the locks of its cells */
    bool reconfigured; /* the last network_configure() changed its cells */

    struct session *session; /* iub/ owns it; NULL while the node is down */

    /* For cbc_if/. */
    struct enb *enb;  /* its associations with MMEs, or NULL */
    bool without_mme; /* it has MMEs, and none has accepted its S1 Setup */

    /* For request_add(): the last request that named one of its cells, and that item. */
    uint64_t request_number;
    uint32_t request_last;
};

/* A cell, and one area that it is in. */
struct index_row {
    area_t area;
    struct cell *cell;
};

/* It owns all that it points to. All zero is the empty network. */
struct network {
    struct node **nodes; /* sorted by name */
    size_t node_count;
    struct cell **cells;   /* sorted by node, then by identity */
    struct cell **by_name; /* the same cells, sorted by name */
    size_t cell_count;
    struct index_row *index; /* sorted by area, then by the cell's identity */
    size_t index_count;
    bool has_misnomers; /* if not, network_misnamed_cell() finds nothing */
    struct profile *profiles;
    uint32_t last_cell_id; /* the highest cell->id given out */

    struct warning *warnings;   /* newest first */
    struct warning *unaccepted; /* likewise; see sched/request/unaccepted.h */
    size_t active_warnings;     /* those that some cell has on the air */
    bool forgets;               /* a cell that restarts drops the warnings of CBCs and MMEs */
    uint64_t last_warning_id, last_request_number; /* the highest given out */
    uint64_t broadcasts;                           /* of any text in any cell, since the start */
    uint64_t broadcasts_lost;                      /* those of them that were taken back as late */

    /* For the daemon to clear when it has stored the change. */
    bool changed;             /* some warning was touched */
    bool cell_states_changed; /* something that the store keeps of a cell has changed */

    struct population *populations; /* a list of all that cells and records share */
    uint32_t populations_refused;   /* for want of room, since one was last freed */
};

/* These two return NULL for an unknown name. */
struct node *network_node(const struct network *network, const char *name);
struct cell *network_cell(const struct network *network, const char *name);
/* The `count` cells in an area of any kind. */
const struct index_row *network_area(const struct network *network, area_t area, size_t *count);
/* The shared cell that `identity` would name, or whose node it would, but for having one of the
 * cell's further PLMNs where only the primary one will do. NULL if there is none. */
const struct cell *network_misnamed_cell(const struct network *network, area_t identity);
/* Makes the indexes anew, after network->cells has changed. */
void network_index(struct network *network);

/* By its own lock, or by its node's. */
static inline bool cell_is_locked(const struct cell *cell)
{
    return cell->locked || cell->node->locked;
}

/* When one of the node's frames starts, on the daemon's clock. */
static inline int64_t node_time_us(const struct node *node, frame_t frame)
{
    return node->epoch_us + frame * FRAME_US;
}
