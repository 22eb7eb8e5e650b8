/* A phone that is paged on another S-CCPCH loses the CTCH block that falls on its paging occasion,
 * in every DRX cycle (TS 25.304 6.2). Some phone has its occasion in every frame, so no single
 * broadcast reaches them all. The first few repetitions are therefore delayed, each by less than a
 * cycle, to a part of the cycle in which the phones that lost all earlier ones can listen. */
#include "sched/cell.h"

#define TRIES_MAX 8

/* What is left of `unserved` after a broadcast that covers `span` frames from `started`. */
static struct unserved overlap(struct unserved unserved, frame_t started, frame_t span,
                               frame_t cycle)
{
    frame_t offset = (started + cycle - unserved.first) % cycle, count = unserved.count;
    frame_t wrapped = offset + span - cycle; /* how far it reaches round to unserved.first */
    if (offset >= count)
        return (struct unserved){unserved.first, (uint16_t)MIN(count, MAX(wrapped, 0)),
                                 unserved.tries};
    if (wrapped > 0) /* two pieces are left */
        return unserved;
    return (struct unserved){(uint16_t)(started % cycle), (uint16_t)MIN(count - offset, span),
                             unserved.tries};
}

void conflict_avoid(struct scheduler *scheduler, int slot, frame_t started)
{
    const struct profile *p = &scheduler->radio->profile;
    struct scheduled_warning *scheduled = &scheduler->scheduled[slot];
    struct unserved *unserved = &scheduled->unserved;
    frame_t cycle = profile_paging_conflict_frames(p), span = scheduler->air->frame - started + 1;
    /* A broadcast may start up to one CTCH period after it is due. */
    frame_t gain = cycle - span - p->ctch_n;
    if (gain <= 0 || !(scheduler->air->text & SLOT(slot)))
        return;
    *unserved = unserved->tries ? overlap(*unserved, started, span, cycle)
                                : (struct unserved){(uint16_t)(started % cycle), (uint16_t)span, 0};
    frame_t tries_needed = howmany(unserved->count, gain);
    if (!tries_needed || ++unserved->tries + tries_needed > TRIES_MAX)
        return;
    scheduled->served = NEVER;
    /* Starting just behind them gains most. A later start will do if it still clears them all. */
    frame_t behind = (scheduled->due + 2 * cycle - unserved->first - unserved->count) % cycle;
    if (behind > MAX(gain - unserved->count, 0))
        scheduled->due += cycle - behind;
}
