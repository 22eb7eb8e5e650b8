#include "sched/cell/carousel.h"

#include "sched/cell/counting.h"
#include "sched/cell/paging.h"
#include "sched/cell/scheduled.h"

/* When the slot wants the channel: early, if announcing blocks go first. A first broadcast that is
 * too near for those goes without them instead of waiting. */
static frame_t wanted_from(const struct scheduler *scheduler, int slot, struct occasions occasions)
{
    const struct scheduled_warning *scheduled = &scheduler->scheduled[slot];
    frame_t early =
        scheduled->due - (frame_t)scheduled->announcing_blocks * occasions.period_frames;
    bool too_near = scheduler->air->frame >= early + occasions.period_frames;
    return scheduler->air->unsent & SLOT(slot) && too_near ? scheduled->due : early;
}

static frame_t deadline(const struct scheduled_warning *scheduled)
{
    return is_periodic(scheduled) && scheduled->due < NEVER
               ? scheduled->due + scheduled->period_frames
               : NEVER;
}

/* Whether one broadcast of every text fits before the first deadline, so that any order will do. */
static bool has_slack(const struct scheduler *scheduler, slots_t slots, struct occasions occasions)
{
    frame_t blocks = occasions.uneven_wrap ? 1 : 0, first_deadline = NEVER;
    FOR_EACH_SLOT (slot, slots) {
        blocks += blocks_needed(&scheduler->scheduled[slot]);
        first_deadline = MIN(first_deadline, deadline(&scheduler->scheduled[slot]));
    }
    return scheduler->air->frame + blocks * occasions.period_frames <= first_deadline;
}

enum queue { QUEUE_FIRST, QUEUE_BY_DEADLINE, QUEUE_GIVING_WAY };

/* TS 25.419 8.2.2. Background text gives way, but its period is a minimum (TS 23.041 9.3.7). */
static enum queue queue_of(const struct scheduler *scheduler, int slot, slots_t slots,
                           struct occasions occasions)
{
    const struct scheduled_warning *scheduled = &scheduler->scheduled[slot];
    if (scheduled->category == CATEGORY_BACKGROUND)
        return !is_periodic(scheduled) || has_slack(scheduler, slots, occasions)
                   ? QUEUE_GIVING_WAY
                   : QUEUE_BY_DEADLINE;
    return scheduled->goes_first && scheduler->air->unsent & SLOT(slot) ? QUEUE_FIRST
                                                                        : QUEUE_BY_DEADLINE;
}

static bool goes_before(const struct scheduler *scheduler, int slot, int other, slots_t slots,
                        struct occasions occasions)
{
    const struct scheduled_warning *a = &scheduler->scheduled[slot],
                                   *b = &scheduler->scheduled[other];
    enum queue queue = queue_of(scheduler, slot, slots, occasions);
    enum queue others = queue_of(scheduler, other, slots, occasions);
    if (queue != others)
        return queue < others;
    if (queue == QUEUE_FIRST || deadline(a) == deadline(b))
        return a->due < b->due;
    return deadline(a) < deadline(b);
}

int carousel_pick(struct scheduler *scheduler, struct carousel *carousel, slots_t slots,
                  struct occasions occasions)
{
    frame_t frame = scheduler->air->frame, next = NEVER;
    int best = NO_SLOT;
    if (frame < carousel->idle_until)
        return NO_SLOT;
    FOR_EACH_SLOT (slot, slots) {
        frame_t from = wanted_from(scheduler, slot, occasions);
        if (from <= frame)
            from = paging_holds_until(scheduler, slot);
        if (from > frame)
            next = MIN(next, from);
        else if (best == NO_SLOT || goes_before(scheduler, slot, best, slots, occasions))
            best = slot;
    }
    if (best == NO_SLOT)
        carousel->idle_until = next;
    return best;
}

void carousel_begin(struct scheduler *scheduler, struct carousel *carousel, int slot, frame_t first)
{
    struct scheduled_warning *scheduled = &scheduler->scheduled[slot];
    /* The period counts from a first broadcast, and again from one that is a whole period late. */
    bool restarts_period =
        scheduler->air->unsent & SLOT(slot) || first >= scheduled->due + scheduled->period_frames;
    if (restarts_period)
        scheduled->due = first;
    *carousel = (struct carousel){.slot = (int8_t)slot, .started = first};
}

bool carousel_advance(struct scheduler *scheduler, struct carousel *carousel)
{
    struct scheduled_warning *scheduled = &scheduler->scheduled[carousel->slot];
    if (++carousel->next_block < scheduled->blocks)
        return false;
    scheduled->served = MIN(scheduled->served, scheduler->air->frame);
    scheduled->due += scheduled->period_frames;
    if (scheduled->sent < UINT32_MAX)
        scheduled->sent++;
    scheduler->air->unsent &= ~SLOT(carousel->slot);
    if (scheduled->sent == scheduled->broadcasts)
        scheduler->air->text &= ~SLOT(carousel->slot);
    for (size_t i = 0; i < scheduler->counting_count; i++)
        cell_count_broadcast(scheduler->counting[i], carousel->slot, scheduled->sent,
                             carousel->started, scheduler->air->frame);
    carousel_clear(carousel);
    return true;
}

void carousel_clear(struct carousel *carousel)
{
    *carousel = (struct carousel){.slot = NO_SLOT};
}
