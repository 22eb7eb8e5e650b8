#include "sched/umts/paging_conflict.h"

#define TRIES_MAX 8

/* What is left of `unserved` after a broadcast that lasts `length` frames from `started`. */
static struct umts_unserved overlap(struct umts_unserved unserved, frame_t started, frame_t length,
                                    frame_t cycle)
{
    frame_t offset = (started + cycle - unserved.first) % cycle, count = unserved.count;
    frame_t wrapped = offset + length - cycle; /* how far it reaches round to unserved.first */
    if (offset >= count)
        return (struct umts_unserved){unserved.first, (uint16_t)MIN(count, MAX(wrapped, 0)),
                                      unserved.tries};
    if (wrapped > 0) /* two pieces are left, which one range can only cover whole */
        return unserved;
    return (struct umts_unserved){(uint16_t)(started % cycle),
                                  (uint16_t)MIN(count - offset, length), unserved.tries};
}

void conflict_avoid(struct scheduler *scheduler, int slot, frame_t started)
{
    struct scheduled_warning *scheduled = &scheduler->scheduled[slot];
    struct umts_unserved *unserved = &scheduled->unserved.umts;
    frame_t cycle = paging_conflict_frames(scheduler->profile);
    frame_t length = scheduler->air->frame - started + 1;
    /* The occasions that one broadcast leaves clear. It may start one CTCH period after it is due.
     */
    frame_t clear = cycle - length - scheduler->profile->radio.umts.ctch_n;
    if (clear <= 0 || !(scheduler->air->text & SLOT(slot)))
        return;
    if (unserved->tries)
        *unserved = overlap(*unserved, started, length, cycle);
    else
        *unserved = (struct umts_unserved){(uint16_t)(started % cycle), (uint16_t)length, 0};
    frame_t tries_needed = howmany(unserved->count, clear);
    if (!tries_needed)
        return;
    unserved->tries++;
    if (unserved->tries + tries_needed > TRIES_MAX)
        return;
    scheduled->served = NEVER;
    /* Starting just behind them serves most. A later start will do if it still clears them all. */
    frame_t behind = (scheduled->due + 2 * cycle - unserved->first - unserved->count) % cycle;
    if (behind > MAX(clear - unserved->count, 0))
        scheduled->due += cycle - behind;
}
