/* The daemon's side of the node link: what all its sessions share.
 *
 * Only iub/server.h has sockets or reads a clock, so tests run the rest on a virtual one. */
#pragma once

#include <sys/queue.h>

#include "iub/agenda.h"
#include "iub/outage.h"
#include "lib/net/link.h"
#include "lib/net/read_coverage.h"
#include "lib/node_link/node_link.h"
#include "sched/network.h"
#include "sched/plan.h"

#define IUB_TICK_US (50 * MS_US)

/* What the link needs from its surroundings. `link` is what iub_opened() was given. */
struct iub_host {
    void *user;
    int64_t (*now_us)(void *user);
    void (*send)(void *link, struct octets message);
    /* With no reason, closes after what has been sent. iub_closed() follows later. */
    void (*close)(void *link, const char *why);
    /* These cells of one node have all come on the air, or all gone off it. */
    void (*cells_changed)(void *user, struct cell *const *cells, size_t count);
    /* For the air log; either may be NULL. */
    void (*sent)(void *user, const struct node *node, struct octets batch);
    void (*lost)(void *user, const struct node *node, const Iub__Late *late);
};

/* Since the start, over all nodes. */
struct iub_counters {
    uint64_t batches, octets;           /* messages with plans, and their size */
    uint64_t cell_frames;               /* frames committed in cells that had work */
    uint64_t late_reports, late_frames; /* Late messages from nodes, and the frames in them */
    uint64_t stalled_frames;            /* frames of a cell that pwsd did not plan in time */
    uint64_t node_drops;                /* admitted nodes whose session ended */
};

struct iub {
    struct iub_host host;
    struct network *network;
    int64_t lead_us;               /* the configured lead, with which each session starts */
    LIST_HEAD(, session) sessions; /* owned */
    size_t session_count;
    size_t nodes_up;               /* sessions whose node has been admitted */
    struct agenda agenda;          /* when each session next gets a turn */
    struct read_coverage coverage; /* the span of time for which all input has been read */
    struct outage outage;
    int64_t serviced_us; /* when iub_service() last began */
    int64_t admitted_us; /* when the last node was let in */
    /* Working space, which serves one session at a time. */
    struct plan plan;
    struct message_space in, out;
    struct iub_counters counters;
};

void iub_init(struct iub *iub, struct network *network, struct iub_host host, int64_t lead_us);
/* After every session has closed. */
void iub_free(struct iub *iub);
/* Whether input or plans have been waiting for the loop. Work that can wait then does. */
bool iub_is_behind(const struct iub *iub);

static inline int64_t iub_now_us(const struct iub *iub)
{
    return iub->host.now_us(iub->host.user);
}
