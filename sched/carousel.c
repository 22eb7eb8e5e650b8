/* Texts take turns on a channel, each sent whole: earliest deadline first, without pre-emption.
 *
 * A period is "met" if every broadcast starts no earlier than it is due and ends before the next
 * is due. Due times count from the first broadcast, so a delay never accumulates. */
#include "sched/cell.h"

static frame_t schedule_frames(const struct entry *entry, struct grid grid)
{
    return (frame_t)entry->schedule_blocks * grid.block_frames;
}

/* When the entry wants the channel: early, if a Schedule message goes first. A first broadcast
 * that is too near for that goes without one instead of waiting. */
static frame_t wanted_from(const struct pass *pass, int slot, struct grid grid)
{
    const struct entry *entry = &pass->entries[slot];
    frame_t early = entry->due - schedule_frames(entry, grid);
    bool too_near = pass->air->frame >= early + grid.block_frames;
    return pass->air->unsent & SLOT(slot) && too_near ? entry->due : early;
}

static bool is_periodic(const struct entry *entry)
{
    return entry->broadcasts != 1;
}

static uint32_t blocks_needed(const struct entry *entry)
{
    return (uint32_t)entry->blocks + entry->schedule_blocks;
}

static frame_t deadline(const struct entry *entry)
{
    return is_periodic(entry) && entry->due < NEVER ? entry->due + entry->period_frames : NEVER;
}

/* Whether one broadcast of every text fits before the first deadline, so that any order will do. */
static bool has_slack(const struct pass *pass, slots_t slots, struct grid grid)
{
    frame_t blocks = grid.uneven_wrap, first_deadline = NEVER;
    FOR_EACH_SLOT (slot, slots) {
        blocks += blocks_needed(&pass->entries[slot]);
        first_deadline = MIN(first_deadline, deadline(&pass->entries[slot]));
    }
    return pass->air->frame + blocks * grid.block_frames <= first_deadline;
}

enum queue { QUEUE_URGENT, QUEUE_BY_DEADLINE, QUEUE_GIVING_WAY };

/* TS 25.419 8.2.2. Background text gives way, but its period is a minimum (TS 23.041 9.3.7). */
static enum queue queue_of(const struct pass *pass, int slot, slots_t slots, struct grid grid)
{
    const struct entry *entry = &pass->entries[slot];
    if (entry->category == CATEGORY_BACKGROUND)
        return !is_periodic(entry) || has_slack(pass, slots, grid) ? QUEUE_GIVING_WAY
                                                                   : QUEUE_BY_DEADLINE;
    return entry->urgent && pass->air->unsent & SLOT(slot) ? QUEUE_URGENT : QUEUE_BY_DEADLINE;
}

static bool goes_before(const struct pass *pass, int slot, int other, slots_t slots,
                        struct grid grid)
{
    const struct entry *a = &pass->entries[slot], *b = &pass->entries[other];
    enum queue queue = queue_of(pass, slot, slots, grid);
    enum queue others = queue_of(pass, other, slots, grid);
    if (queue != others)
        return queue < others;
    if (queue == QUEUE_URGENT || deadline(a) == deadline(b))
        return a->due < b->due;
    return deadline(a) < deadline(b);
}

int carousel_pick(struct pass *pass, struct carousel *carousel, slots_t slots, struct grid grid)
{
    frame_t frame = pass->air->frame, next = NEVER;
    int best = NO_SLOT;
    if (frame < carousel->idle_until)
        return NO_SLOT;
    FOR_EACH_SLOT (i, slots) {
        int slot = (int)i;
        frame_t from = wanted_from(pass, slot, grid);
        if (from <= frame)
            from = paging_holds_until(pass, slot);
        if (from > frame)
            next = MIN(next, from);
        else if (best == NO_SLOT || goes_before(pass, slot, best, slots, grid))
            best = slot;
    }
    if (best == NO_SLOT)
        carousel->idle_until = next;
    return best;
}

void carousel_begin(struct pass *pass, struct carousel *carousel, int slot, frame_t first)
{
    struct entry *entry = &pass->entries[slot];
    bool anchors = pass->air->unsent & SLOT(slot) || first >= entry->due + entry->period_frames;
    if (anchors)
        entry->due = first;
    *carousel = (struct carousel){.slot = (int8_t)slot, .started = first};
}

bool carousel_advance(struct pass *pass, struct carousel *carousel)
{
    struct entry *entry = &pass->entries[carousel->slot];
    if (++carousel->at < entry->blocks)
        return false;
    entry->served = MIN(entry->served, pass->air->frame);
    entry->due += entry->period_frames;
    entry->sent += entry->sent < UINT32_MAX;
    pass->air->unsent &= ~SLOT(carousel->slot);
    if (entry->sent == entry->broadcasts)
        pass->air->text &= ~SLOT(carousel->slot);
    for (size_t i = 0; i < pass->counting_count; i++)
        cell_count_broadcast(pass->counting[i], carousel->slot, entry->sent, carousel->started,
                             pass->air->frame);
    carousel_clear(carousel);
    return true;
}

void carousel_clear(struct carousel *carousel)
{
    *carousel = (struct carousel){.slot = NO_SLOT};
}

/* The share of one of `entry`'s periods that `blocks` take. */
static double share(uint32_t blocks, const struct entry *entry, struct grid grid)
{
    uint32_t offered = entry->period_frames / grid.block_frames;
    if (grid.uneven_wrap)
        offered -= MIN(offered, howmany(entry->period_frames, SFN_FRAMES));
    return offered ? (double)blocks / offered : 2;
}

double carousel_load(const struct entry *entries, slots_t slots, struct grid grid)
{
    double load = 0;
    FOR_EACH_SLOT (slot, slots)
        if (is_periodic(&entries[slot]))
            load += share(blocks_needed(&entries[slot]), &entries[slot], grid);
    return MIN(load, 1);
}

/* The sufficient test for non-pre-emptive EDF: each period must have room for all that is as
 * frequent, and for the longest rarer message, which may just have started. */
bool carousel_admits(const struct entry *entries, slots_t slots, const struct entry *candidate,
                     struct grid grid)
{
    const struct entry *all[CELL_WARNINGS_MAX + 1] = {candidate};
    size_t count = 1;
    FOR_EACH_SLOT (slot, slots)
        all[count++] = &entries[slot];

    double shares[CELL_WARNINGS_MAX + 1];
    for (size_t i = 0; i < count; i++)
        shares[i] = is_periodic(all[i]) ? share(blocks_needed(all[i]), all[i], grid) : 0;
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
        if (load + share(blocking, all[i], grid) > 1 + 1e-9)
            return false;
    }
    return true;
}
