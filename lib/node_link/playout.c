#include "lib/node_link/playout.h"

#define RUNS_MAX 8192
#define RUN_FRAMES_MAX 65536
/* A late plan is compared with what went out meanwhile. */
#define KEPT_FRAMES ((frame_t)3 * SECOND_FRAMES)

struct held_run {
    Iub__Channel channel;
    uint32_t lanes, subframe, period;
    frame_t first;
    uint32_t count, next; /* transmissions */
    uint32_t size, stride;
    uint8_t data[];
};

int64_t block_time_us(const struct block *block)
{
    int64_t subframe_us = block->channel >= IUB__CHANNEL__LTE_SIB1 ? MS_US : 2 * MS_US;
    return block->frame * FRAME_US + block->subframe * subframe_us;
}

static frame_t frame_of(const struct held_run *run, uint32_t index)
{
    return run->first + (frame_t)index * run->period;
}

static struct octets payload_of(const struct held_run *run, uint32_t index)
{
    return (struct octets){run->data + (size_t)index * run->stride, run->size};
}

/* How many of the run's transmissions come before `frame`. */
static uint32_t count_before(const struct held_run *run, frame_t frame)
{
    return frame <= run->first
               ? 0
               : (uint32_t)MIN(run->count, howmany(frame - run->first, run->period));
}

static bool run_is_valid(const Iub__Run *run)
{
    size_t size = run->size ? run->size : run->data.len;
    return run->period > 0 && run->count > 0 && run->subframe < 10 &&
           run->offset + (uint64_t)run->count * run->period <= RUN_FRAMES_MAX && size > 0 &&
           size <= BLOCK_MAX_OCTETS && (!run->size || run->data.len == size * run->count);
}

void playout_cancel(struct playout *playout, frame_t frame)
{
    size_t kept = 0;
    for (size_t i = 0; i < playout->count; i++) {
        struct held_run *run = playout->runs[i];
        run->count = count_before(run, frame);
        if (run->count == 0)
            free(run);
        else
            playout->runs[kept++] = run;
    }
    playout->count = kept;
}

static void forget_played(struct playout *playout, frame_t before)
{
    size_t kept = 0;
    for (size_t i = 0; i < playout->count; i++) {
        struct held_run *run = playout->runs[i];
        if (run->next >= run->count && frame_of(run, run->count) < before)
            free(run);
        else
            playout->runs[kept++] = run;
    }
    playout->count = kept;
}

struct runs {
    struct held_run **items;
    size_t count;
};

/* How many of the run's blocks in a row, from `index` on, one of `runs` is seen to have too. */
static uint32_t count_shared(struct runs runs, const struct held_run *run, uint32_t index)
{
    frame_t frame = frame_of(run, index);
    for (size_t i = 0; i < runs.count; i++) {
        const struct held_run *other = runs.items[i];
        if (other->channel != run->channel || other->lanes != run->lanes ||
            other->subframe != run->subframe)
            continue;
        uint32_t at = count_before(other, frame);
        if (at == other->count || frame_of(other, at) != frame ||
            !octets_equal(payload_of(other, at), payload_of(run, index)))
            continue;
        bool both_repeat_it = !run->stride && !other->stride && run->period == other->period;
        return both_repeat_it ? other->count - at : 1;
    }
    return 0;
}

/* Notes the blocks in [from, until) that `these` have and `those` lack. Plans are late when the
 * node is overloaded, so this passes over what cannot change the result. */
static void compare(struct runs these, struct runs those, frame_t from, frame_t until,
                    struct lateness late[2])
{
    for (size_t i = 0; i < these.count && from < until; i++) {
        const struct held_run *run = these.items[i];
        struct lateness *l = &late[channel_is_text(run->channel)];
        uint32_t end = count_before(run, until);
        for (uint32_t index = count_before(run, from); index < end;) {
            frame_t frame = frame_of(run, index);
            if (l->any && frame >= l->first && frame <= l->last) {
                index = count_before(run, l->last + 1);
                continue;
            }
            uint32_t shared = count_shared(those, run, index);
            index += MAX(shared, 1);
            if (shared)
                continue;
            if (!count_shared(those, run, end - 1)) /* the last is lost too, as it mostly is */
                l->last = MAX(l->last, frame_of(run, end - 1));
            *l =
                (struct lateness){true, l->any ? MIN(l->first, frame) : frame, MAX(l->last, frame)};
        }
    }
}

static struct held_run *hold(const Iub__Run *run, frame_t plan_frame)
{
    struct held_run *held = must(malloc(sizeof *held + run->data.len));
    *held = (struct held_run){.channel = run->channel,
                              .lanes = run->lanes,
                              .subframe = run->subframe,
                              .period = run->period,
                              .first = plan_frame + run->offset,
                              .count = run->count,
                              .size = run->size ? run->size : (uint32_t)run->data.len,
                              .stride = run->size};
    memcpy(held->data, run->data.data, run->data.len);
    return held;
}

/* Keeps only what will go out, as the next late plan is compared with that. */
static void add_run(struct playout *playout, struct held_run *run, frame_t open)
{
    uint32_t missed = count_before(run, open);
    if (missed == run->count) {
        free(run);
        return;
    }
    run->first = frame_of(run, missed);
    run->count -= missed;
    if (missed && run->stride)
        memmove(run->data, payload_of(run, missed).data, (size_t)run->count * run->stride);
    playout->runs[playout->count++] = run;
    playout->next = MIN(playout->next, run->first);
}

bool playout_add(struct playout *playout, const Iub__Down *down, size_t index, frame_t open,
                 struct lateness late[2])
{
    const Iub__Plan *plan = down->plans[index];
    while (index > 0 && down->plans[index]->shares)
        index--;
    const Iub__Plan *model = down->plans[index];
    size_t shared = plan->shares ? model->n_runs : 0, count = shared + plan->n_runs;
    forget_played(playout, open - KEPT_FRAMES);
    if (plan->frame < 0 || plan->frame > IUB_TIME_MAX_US / FRAME_US || model->shares ||
        model->frame != plan->frame || playout->count + count > RUNS_MAX)
        return false;
    for (size_t i = 0; i < count; i++)
        if (!run_is_valid(i < shared ? model->runs[i] : plan->runs[i - shared]))
            return false;
    playout_cancel(playout, MAX(plan->frame, open));
    playout->runs = grow(playout->runs, &playout->capacity, playout->count + count + 1,
                         sizeof(struct held_run *)); /* never NULL */
    struct runs old = {playout->runs, playout->count}, new = {old.items + old.count, 0};
    for (size_t i = 0; i < count; i++) {
        const Iub__Run *run = i < shared ? model->runs[i] : plan->runs[i - shared];
        if (i >= shared || run->channel != IUB__CHANNEL__LTE_SIB1)
            new.items[new.count++] = hold(run, plan->frame);
    }
    /* A plan mostly repeats the one that it cancels, so a block can be late and on the air too. One
     * that should have been cancelled counts as well: it can break a text, or mislead a phone. */
    compare(new, old, plan->frame, open, late);
    compare(old, new, plan->frame, open, late);
    for (size_t i = 0; i < new.count; i++)
        add_run(playout, new.items[i], open);
    return true;
}

/* Sorts by time, and within a subframe by channel. */
static int64_t order_of(const struct held_run *run)
{
    return (frame_of(run, run->next) * 16 + run->subframe) * 32 + run->channel % 32;
}

struct due {
    int64_t order;
    struct held_run *run;
};

/* Puts `item` into the sorted list, whose place `at` is free. */
static void settle(struct due *due, size_t at, struct due item)
{
    for (; at > 0 && due[at - 1].order <= item.order; at--)
        due[at] = due[at - 1];
    due[at] = item;
}

void playout_play(struct playout *playout, frame_t until,
                  void (*send)(void *user, const struct block *block), void *user)
{
    if (until <= playout->next)
        return;
    struct due due[playout->count + 1]; /* latest first */
    size_t count = 0;
    playout->next = NEVER;
    for (size_t i = 0; i < playout->count; i++) {
        struct held_run *run = playout->runs[i];
        if (run->next >= run->count)
            continue;
        if (frame_of(run, run->next) < until)
            settle(due, count++, (struct due){order_of(run), run});
        else
            playout->next = MIN(playout->next, frame_of(run, run->next));
    }
    while (count > 0) {
        struct held_run *run = due[--count].run;
        send(user, &(struct block){run->channel, run->lanes, run->subframe,
                                   frame_of(run, run->next), payload_of(run, run->next)});
        if (++run->next == run->count)
            continue;
        if (frame_of(run, run->next) < until)
            settle(due, count++, (struct due){order_of(run), run});
        else
            playout->next = MIN(playout->next, frame_of(run, run->next));
    }
}

void playout_free(struct playout *playout)
{
    playout_cancel(playout, 0);
    free(playout->runs);
    *playout = (struct playout){0};
}
