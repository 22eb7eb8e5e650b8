/* A limit on SCTP's retransmissions toward thousands of peers together.
 *
 * Each association sends again soon and often, which is right for a packet that was lost. When all
 * time out at once, the cause is something that they share, and the copies would only pile up in
 * it. So each retransmission must be paid for by packets that come back. A few more are allowed as
 * time passes, to find out whether the way is clear again.
 *
 * A timeout costs time even if its packet is held back, and counts toward giving the association
 * up. So while the budget is short, SCTP's timers run slower too. */
#pragma once

#include "base/base.h"

#define RETRY_COST 4       /* packets received that pay for one retransmission */
#define RETRY_BURST 2048   /* retransmissions that can be saved up */
#define RETRY_PROBE_MS 2   /* time that pays for one retransmission, with nothing received */
#define RETRY_SHORT_MS 200 /* how long the budget counts as short after it has refused one */
#define RETRY_SLOWING 8    /* how many times slower the timers then run */

/* It starts zeroed, which is a full budget. */
struct retry_budget {
    uint32_t spent;        /* how many packets must be received to fill it again */
    uint32_t short_for_ms; /* how much longer it counts as short */
};

/* Accounts for packets that have been received, and for time that has passed. */
static inline void retry_budget_earn(struct retry_budget *budget, uint32_t packets, uint32_t ms)
{
    budget->spent -= MIN(budget->spent, packets + ms * RETRY_COST / RETRY_PROBE_MS);
    budget->short_for_ms -= MIN(budget->short_for_ms, ms);
}

/* Returns whether one retransmission may be sent, and pays for it if so. */
static inline bool retry_budget_spend(struct retry_budget *budget)
{
    bool allowed = budget->spent + RETRY_COST <= RETRY_BURST * RETRY_COST;
    budget->spent += allowed ? RETRY_COST : 0;
    if (!allowed)
        budget->short_for_ms = RETRY_SHORT_MS;
    return allowed;
}

/* How far the timers advance in this much time. */
static inline int64_t retry_budget_timers_us(const struct retry_budget *budget, int64_t elapsed_us)
{
    return budget->short_for_ms ? elapsed_us / RETRY_SLOWING : elapsed_us;
}
