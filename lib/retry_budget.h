/* A limit on retransmissions toward thousands of peers together.
 *
 * Each association sends again soon and often, which is right for a packet that was lost. When all
 * time out at once, the cause is something that they share, and the copies would only pile up in
 * it. So retransmissions are paid for by packets that come back, beyond a few that probe. */
#pragma once

#include "proto/base.h"

#define RETRY_COST 4     /* packets received */
#define RETRY_BURST 2048 /* retransmissions that can be saved up */
#define RETRY_PROBE_MS 2 /* earn one retransmission with nothing received */

struct retry_budget {
    uint32_t spent; /* in packets received; zero is a full budget */
};

static inline void retry_budget_earn(struct retry_budget *budget, uint32_t packets, uint32_t ms)
{
    budget->spent -= MIN(budget->spent, packets + ms * RETRY_COST / RETRY_PROBE_MS);
}

/* Whether one may be sent. */
static inline bool retry_budget_spend(struct retry_budget *budget)
{
    bool allowed = budget->spent + RETRY_COST <= RETRY_BURST * RETRY_COST;
    budget->spent += allowed ? RETRY_COST : 0;
    return allowed;
}
