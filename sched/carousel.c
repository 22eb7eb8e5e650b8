/* Texts take turns on a channel, each sent whole: earliest deadline first, without pre-emption.
 *
 * A period is "met" if every broadcast starts no earlier than it is due and ends before the next
 * is due. Due times count from the first broadcast, so a delay never accumulates. */
#include "sched/cell.h"

static frame_t schedule_frames(const struct scheduled_warning *scheduled,
                               struct occasions occasions)
{
    return (frame_t)scheduled->schedule_blocks * occasions.block_frames;
}

/* When the entry wants the channel: early, if a Schedule message goes first. A first broadcast
 * that is too near for that goes without one instead of waiting. */
static frame_t wanted_from(const struct scheduler *scheduler, int slot, struct occasions occasions)
{
    const struct scheduled_warning *scheduled = &scheduler->scheduled[slot];
    frame_t early = scheduled->due - schedule_frames(scheduled, occasions);
    bool too_near = scheduler->air->frame >= early + occasions.block_frames;
    return scheduler->air->unsent & SLOT(slot) && too_near ? scheduled->due : early;
}

static bool is_periodic(const struct scheduled_warning *scheduled)
{
    return scheduled->broadcasts != 1;
}

static uint32_t blocks_needed(const struct scheduled_warning *scheduled)
{
    return (uint32_t)scheduled->blocks + scheduled->schedule_blocks;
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
    frame_t blocks = occasions.uneven_wrap, first_deadline = NEVER;
    FOR_EACH_SLOT (slot, slots) {
        blocks += blocks_needed(&scheduler->scheduled[slot]);
        first_deadline = MIN(first_deadline, deadline(&scheduler->scheduled[slot]));
    }
    return scheduler->air->frame + blocks * occasions.block_frames <= first_deadline;
}

enum queue { QUEUE_URGENT, QUEUE_BY_DEADLINE, QUEUE_GIVING_WAY };

/* TS 25.419 8.2.2. Background text gives way, but its period is a minimum (TS 23.041 9.3.7). */
static enum queue queue_of(const struct scheduler *scheduler, int slot, slots_t slots,
                           struct occasions occasions)
{
    const struct scheduled_warning *scheduled = &scheduler->scheduled[slot];
    if (scheduled->category == CATEGORY_BACKGROUND)
        return !is_periodic(scheduled) || has_slack(scheduler, slots, occasions)
                   ? QUEUE_GIVING_WAY
                   : QUEUE_BY_DEADLINE;
    return scheduled->goes_first && scheduler->air->unsent & SLOT(slot) ? QUEUE_URGENT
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
    if (queue == QUEUE_URGENT || deadline(a) == deadline(b))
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
    FOR_EACH_SLOT (i, slots) {
        int slot = (int)i;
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
    bool anchors =
        scheduler->air->unsent & SLOT(slot) || first >= scheduled->due + scheduled->period_frames;
    if (anchors)
        scheduled->due = first;
    *carousel = (struct carousel){.slot = (int8_t)slot, .started = first};
}

bool carousel_advance(struct scheduler *scheduler, struct carousel *carousel)
{
    struct scheduled_warning *scheduled = &scheduler->scheduled[carousel->slot];
    if (++carousel->at < scheduled->blocks)
        return false;
    scheduled->served = MIN(scheduled->served, scheduler->air->frame);
    scheduled->due += scheduled->period_frames;
    scheduled->sent += scheduled->sent < UINT32_MAX;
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

/* The share of one of `entry`'s periods that `blocks` take. */
static double share(uint32_t blocks, const struct scheduled_warning *scheduled,
                    struct occasions occasions)
{
    uint32_t offered = scheduled->period_frames / occasions.block_frames;
    if (occasions.uneven_wrap)
        offered -= MIN(offered, howmany(scheduled->period_frames, SFN_FRAMES));
    return offered ? (double)blocks / offered : 2;
}

double carousel_load(const struct scheduled_warning *scheduled, slots_t slots,
                     struct occasions occasions)
{
    double load = 0;
    FOR_EACH_SLOT (slot, slots)
        if (is_periodic(&scheduled[slot]))
            load += share(blocks_needed(&scheduled[slot]), &scheduled[slot], occasions);
    return MIN(load, 1);
}

/* The sufficient test for non-pre-emptive EDF: each period must have room for all that is as
 * frequent, and for the longest rarer message, which may just have started. */
bool carousel_admits(const struct scheduled_warning *scheduled, slots_t slots,
                     const struct scheduled_warning *candidate, struct occasions occasions)
{
    const struct scheduled_warning *all[CELL_WARNINGS_MAX + 1] = {candidate};
    size_t count = 1;
    FOR_EACH_SLOT (slot, slots)
        all[count++] = &scheduled[slot];

    double shares[CELL_WARNINGS_MAX + 1];
    for (size_t i = 0; i < count; i++)
        shares[i] = is_periodic(all[i]) ? share(blocks_needed(all[i]), all[i], occasions) : 0;
    for (size_t i = 0; i < count; i++) {
        if (!is_periodic(all[i]))
            continue;
        double load = 0;
        uint32_t blocking = 0;
        for (size_t j = 0; j < count; j++) {
            if (is_periodic(all[j]) && all[j]->period_frames <= all[i]->period_frames)
                load += shares[j];
            else
                blocking = MAX(blocking, blocks_needed(all[j]) - 1);
        }
        if (load + share(blocking, all[i], occasions) > 1 + 1e-9)
            return false;
    }
    return true;
}
