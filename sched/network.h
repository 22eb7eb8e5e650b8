/* All nodes, cells and warnings, and the indexes that find cells by area. */
#pragma once

#include "sched/cell.h"

struct node {
    char name[NAME_SIZE];
    enum rat rat;
    struct network *network;
    size_t index;
    struct cell **cells; /* a stretch of the network's */
    size_t cell_count;
    int64_t epoch_us;  /* the daemon's time at the node's frame 0 */
    frame_t confirmed; /* it has said what became of every frame before this */
    frame_t reported;  /* and of what its phones made of them; never beyond `confirmed` */
    bool reconfigured; /* the last network_configure() changed its cells */
    bool without_mme;  /* LTE: it has MMEs, and none has accepted its S1 Setup */

    struct session *session; /* iub/ */
    struct enb *enb;         /* cbc_if/ */
    uint64_t request_number; /* request.c */
    uint32_t request_last;
};

struct network {
    struct node **nodes; /* by name */
    size_t node_count;
    struct cell **cells; /* by node, then by identity */
    struct cell **by_name;
    size_t cell_count;
    struct index_row {
        area_t area;
        struct cell *cell;
    } * index;
    size_t index_count;
    struct radio *radios;
    uint32_t last_cell_id;

    struct warning *warnings;   /* newest first */
    struct warning *unaccepted; /* likewise: no cell has taken them yet, so they have no id */
    size_t active_warnings;
    bool forgets; /* a cell that restarts drops the warnings of CBCs and MMEs */
    uint64_t last_warning_id, last_request_number;
    uint64_t broadcasts, broadcasts_lost; /* texts sent in any cell, and taken back as late */
    bool changed;                         /* some warning was touched; for the daemon to clear */
    bool value_tags_changed;              /* in some UMTS cell; for the daemon to clear */
    bool owed_changed; /* some cell's `untold` or `data_kept`; for the daemon to clear */
    struct population *populations;
    uint32_t populations_refused; /* since one was last freed */
};

struct network_config {
    const struct profile *profiles;
    size_t profile_count;
    const struct cell_config *cells; /* checked: names and identities are unique */
    size_t cell_count;
};

/* Called before a cell changes or goes, and before a node goes. */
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

struct node *network_node(const struct network *network, const char *name);
struct cell *network_cell(const struct network *network, const char *name);
/* The cells in an area of any kind. */
const struct index_row *network_area(const struct network *network, area_t area, size_t *count);

static inline int64_t node_time_us(const struct node *node, frame_t frame)
{
    return node->epoch_us + frame * FRAME_US;
}

/* TS 36.413 9.2.1.37: the top 20 bits of its cells' identities. */
static inline area_t cell_enb(const struct cell_config *config)
{
    return area_make(AREA_ENB, area_plmn(config->id), area_code(config->id) >> 8);
}
