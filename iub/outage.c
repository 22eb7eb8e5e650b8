#include "iub/outage.h"

#define COUNTING_US SECOND_US
/* It takes one node in a hundred, and no fewer than ten. */
#define NODES_SHARE 100
#define NODES_MIN 10

void outage_note(struct outage *outage, int64_t arrival_us, int64_t silence_us, size_t nodes_up)
{
    if (silence_us <= OUTAGE_SILENCE_US)
        return;
    if (arrival_us > outage->counting_since_us + COUNTING_US) {
        outage->counting_since_us = arrival_us;
        outage->returned = 0;
    }
    if (++outage->returned >= MAX(nodes_up / NODES_SHARE, NODES_MIN))
        outage->ended_us = arrival_us;
}
