#include "lib/node_link/playout.h"

#define RUNS_MAX 8192
#define RUN_FRAMES_MAX 65536
/* A run is kept this long after it was sent, so that a late plan can be compared with it. */
#define KEPT_FRAMES ((frame_t)3 * SECOND_FRAMES)

/* A Run of iub.proto, with its own copy of the data. */
struct stored_run {
    Iub__Channel channel;
    uint32_t lanes, subframe; /* as in struct block */
    uint32_t period_frames;   /* from one block to the next */
    frame_t first_frame;
    uint32_t count, sent; /* its blocks, and how many of them have been sent */
    uint32_t block_octets;
    uint32_t stride_octets; /* from one block to the next in `data`; 0 if all are the same */
    uint8_t data[];
};

/* LTE's subframes are 1 ms long, and those of HS-DSCH 2 ms. */
static int64_t subframe_us(Iub__Channel channel)
{
    return channel >= IUB__CHANNEL__LTE_SIB1 ? MS_US : 2 * MS_US;
}

/* SIB1 holds the cell's identity, so a plan that shares another's runs does not take that one. */
static bool can_be_shared(const Iub__Run *run)
{
    return run->channel != IUB__CHANNEL__LTE_SIB1;
}

int64_t block_time_us(const struct block *block)
{
    return block->frame * FRAME_US + block->subframe * subframe_us(block->channel);
}

static frame_t frame_of(const struct stored_run *run, uint32_t index)
{
    return run->first_frame + (frame_t)index * run->period_frames;
}

static struct octets payload_of(const struct stored_run *run, uint32_t index)
{
    return (struct octets){run->data + (size_t)index * run->stride_octets, run->block_octets};
}

/* How many of the run's blocks come before `frame`. */
static uint32_t count_before(const struct stored_run *run, frame_t frame)
{
    if (frame <= run->first_frame)
        return 0;
    return (uint32_t)MIN(run->count, howmany(frame - run->first_frame, run->period_frames));
}

static bool run_is_valid(const Iub__Run *run)
{
    size_t block_octets = run->size ? run->size : run->data.len;
    uint64_t end_frames = run->offset + (uint64_t)run->count * run->period;
    bool has_valid_times =
        run->period > 0 && run->count > 0 && run->subframe < 10 && end_frames <= RUN_FRAMES_MAX;
    bool has_every_block = !run->size || run->data.len == block_octets * run->count;
    return has_valid_times && block_octets > 0 && block_octets <= BLOCK_MAX_OCTETS &&
           has_every_block;
}

void playout_cancel(struct playout *playout, frame_t frame)
{
    size_t kept = 0;
    for (size_t i = 0; i < playout->run_count; i++) {
        struct stored_run *run = playout->runs[i];
        run->count = count_before(run, frame);
        if (run->count == 0)
            free(run);
        else
            playout->runs[kept++] = run;
    }
    playout->run_count = kept;
}

static void forget_sent(struct playout *playout, frame_t before)
{
    size_t kept = 0;
    for (size_t i = 0; i < playout->run_count; i++) {
        struct stored_run *run = playout->runs[i];
        if (run->sent >= run->count && frame_of(run, run->count) < before)
            free(run);
        else
            playout->runs[kept++] = run;
    }
    playout->run_count = kept;
}

struct runs {
    struct stored_run **items;
    size_t count;
};

static bool is_on_same_channel(const struct stored_run *a, const struct stored_run *b)
{
    return a->channel == b->channel && a->lanes == b->lanes && a->subframe == b->subframe;
}

/* Returns 0 if none of `others` has the run's block `index`. Otherwise returns a number of blocks,
 * from that one on, that `others` are sure to have too. */
static uint32_t count_matched(struct runs others, const struct stored_run *run, uint32_t index)
{
    frame_t frame = frame_of(run, index);
    for (size_t i = 0; i < others.count; i++) {
        const struct stored_run *other = others.items[i];
        if (!is_on_same_channel(other, run))
            continue;
        uint32_t other_index = count_before(other, frame);
        if (other_index == other->count || frame_of(other, other_index) != frame ||
            !octets_equal(payload_of(other, other_index), payload_of(run, index)))
            continue;
        bool both_repeat_it = !run->stride_octets && !other->stride_octets &&
                              run->period_frames == other->period_frames;
        return both_repeat_it ? other->count - other_index : 1;
    }
    return 0;
}

static bool includes_frame(const struct lateness *late, frame_t frame)
{
    return late->any && frame >= late->first && frame <= late->last;
}

/* Widens `late` by the run's blocks in [from, until) that `others` lack. Plans are late when the
 * node is overloaded, so this skips the blocks that cannot change the result. */
static void note_unmatched_blocks(const struct stored_run *run, struct runs others, frame_t from,
                                  frame_t until, struct lateness *late)
{
    uint32_t end = count_before(run, until);
    for (uint32_t index = count_before(run, from); index < end;) {
        frame_t frame = frame_of(run, index);
        if (includes_frame(late, frame)) {
            index = count_before(run, late->last + 1);
            continue;
        }
        uint32_t matched = count_matched(others, run, index);
        index += MAX(matched, 1);
        if (matched)
            continue;
        /* Mostly the last block is unmatched too, and then all before it can be skipped. */
        if (!count_matched(others, run, end - 1))
            late->last = MAX(late->last, frame_of(run, end - 1));
        late->first = late->any ? MIN(late->first, frame) : frame;
        late->last = MAX(late->last, frame);
        late->any = true;
    }
}

static void note_unmatched_runs(struct runs runs, struct runs others, frame_t from, frame_t until,
                                struct lateness late[2])
{
    for (size_t i = 0; i < runs.count && from < until; i++) {
        const struct stored_run *run = runs.items[i];
        note_unmatched_blocks(run, others, from, until, &late[channel_is_text(run->channel)]);
    }
}

static struct stored_run *copy_run(const Iub__Run *run, frame_t plan_frame)
{
    struct stored_run *copy = must(malloc(sizeof *copy + run->data.len));
    *copy = (struct stored_run){.channel = run->channel,
                                .lanes = run->lanes,
                                .subframe = run->subframe,
                                .period_frames = run->period,
                                .first_frame = plan_frame + run->offset,
                                .count = run->count,
                                .block_octets = run->size ? run->size : (uint32_t)run->data.len,
                                .stride_octets = run->size};
    memcpy(copy->data, run->data.data, run->data.len);
    return copy;
}

/* Keeps only the blocks that will go out, as the next late plan is compared with those. */
static void add_run(struct playout *playout, struct stored_run *run, frame_t open)
{
    uint32_t missed = count_before(run, open);
    if (missed == run->count) {
        free(run);
        return;
    }
    run->first_frame = frame_of(run, missed);
    run->count -= missed;
    if (missed && run->stride_octets)
        memmove(run->data, payload_of(run, missed).data, (size_t)run->count * run->stride_octets);
    playout->runs[playout->run_count++] = run;
    playout->next_due = MIN(playout->next_due, run->first_frame);
}

/* The plan whose runs plan `index` shares, or that plan itself if it does not share. */
static const Iub__Plan *source_of_shared_runs(const Iub__Down *down, size_t index)
{
    while (index > 0 && down->plans[index]->shares)
        index--;
    return down->plans[index];
}

static bool runs_are_valid(const Iub__Plan *plan)
{
    for (size_t i = 0; i < plan->n_runs; i++)
        if (!run_is_valid(plan->runs[i]))
            return false;
    return true;
}

static bool plan_is_valid(const Iub__Plan *plan, const Iub__Plan *source)
{
    if (plan->frame < 0 || plan->frame > IUB_TIME_MAX_US / FRAME_US || !runs_are_valid(plan))
        return false;
    return !plan->shares ||
           (!source->shares && source->frame == plan->frame && runs_are_valid(source));
}

bool playout_add(struct playout *playout, const Iub__Down *down, size_t index, frame_t open,
                 struct lateness late[2])
{
    const Iub__Plan *plan = down->plans[index], *source = source_of_shared_runs(down, index);
    size_t shared_count = plan->shares ? source->n_runs : 0, count = shared_count + plan->n_runs;
    forget_sent(playout, open - KEPT_FRAMES);
    if (playout->run_count + count > RUNS_MAX || !plan_is_valid(plan, source))
        return false;
    playout_cancel(playout, MAX(plan->frame, open));
    playout->runs = grow(playout->runs, &playout->run_capacity, playout->run_count + count + 1,
                         sizeof(struct stored_run *));
    /* The new runs wait in the room after the old ones. */
    struct runs old = {playout->runs, playout->run_count}, new = {old.items + old.count, 0};
    for (size_t i = 0; i < shared_count; i++)
        if (can_be_shared(source->runs[i]))
            new.items[new.count++] = copy_run(source->runs[i], plan->frame);
    for (size_t i = 0; i < plan->n_runs; i++)
        new.items[new.count++] = copy_run(plan->runs[i], plan->frame);
    /* A plan mostly repeats the one that it cancels, so a late block may have gone out all the
     * same. A block that should have been cancelled counts as well: it can break a text, or mislead
     * a phone. */
    note_unmatched_runs(new, old, plan->frame, open, late);
    note_unmatched_runs(old, new, plan->frame, open, late);
    for (size_t i = 0; i < new.count; i++)
        add_run(playout, new.items[i], open);
    return true;
}

/* A run whose next block is to be sent in this call of playout_play(). */
struct due_run {
    int64_t order; /* lower goes first */
    struct stored_run *run;
};

/* Sorts the next blocks of runs by time, and within a subframe by channel. */
static int64_t order_of(const struct stored_run *run)
{
    return (frame_of(run, run->sent) * 16 + run->subframe) * 32 + run->channel % 32;
}

/* If the run has a block to send before `until`, inserts it among the `count` runs of `due`, which
 * are sorted with the latest first. Returns their new count. */
static inline size_t queue_if_due(struct playout *playout, struct stored_run *run, frame_t until,
                                  struct due_run *due, size_t count)
{
    if (run->sent >= run->count)
        return count;
    if (frame_of(run, run->sent) >= until) {
        playout->next_due = MIN(playout->next_due, frame_of(run, run->sent));
        return count;
    }
    struct due_run item = {order_of(run), run};
    size_t place = count;
    for (; place > 0 && due[place - 1].order <= item.order; place--)
        due[place] = due[place - 1];
    due[place] = item;
    return count + 1;
}

void playout_play(struct playout *playout, frame_t until,
                  void (*send)(void *user, const struct block *block), void *user)
{
    if (until <= playout->next_due)
        return;
    struct due_run due[playout->run_count + 1];
    size_t count = 0;
    playout->next_due = NEVER;
    for (size_t i = 0; i < playout->run_count; i++)
        count = queue_if_due(playout, playout->runs[i], until, due, count);
    while (count > 0) {
        struct stored_run *run = due[--count].run;
        send(user, &(struct block){run->channel, run->lanes, run->subframe,
                                   frame_of(run, run->sent), payload_of(run, run->sent)});
        run->sent++;
        count = queue_if_due(playout, run, until, due, count);
    }
}

void playout_free(struct playout *playout)
{
    playout_cancel(playout, 0);
    free(playout->runs);
    *playout = (struct playout){0};
}
