/* Notices that the nodes have come through an outage that they share, such as that of a router.
 *
 * Those that are still silent then are more likely to have lost a few packets than to have died. */
#pragma once

#include "lib/node_link/node_link.h"

#define OUTAGE_SILENCE_US (IUB_HEARTBEAT_US + 500 * MS_US) /* more than a lost packet explains */
#define OUTAGE_GRACE_US (3 * SECOND_US)

struct outage {
    size_t returned;           /* nodes that have spoken after such a silence */
    int64_t counting_since_us; /* when the first of those did */
    int64_t ended_us;          /* when enough last had, or 0 */
};

/* A node, one of `nodes_up`, has spoken after `silence_us`. */
void outage_note(struct outage *outage, int64_t arrival_us, int64_t silence_us, size_t nodes_up);

/* How much longer than usual to wait for a node that was last heard then. */
static inline int64_t outage_grace_us(const struct outage *outage, int64_t heard_us)
{
    return outage->ended_us > heard_us ? OUTAGE_GRACE_US : 0;
}
