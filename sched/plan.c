#include "sched/plan.h"

#define RUN_OCTETS 1400      /* of payload in one run */
#define RUN_FIELDS_OCTETS 16 /* roughly, the rest of a packed run */
#define RUNS_SEARCHED 24     /* the latest, for one that a block continues */

void plan_begin(struct plan *plan, frame_t frame)
{
    plan->first = plan->count;
    plan->frame = frame;
}

/* A run has either one payload that it repeats, and a size of 0, or a payload for each block. */
static bool extend(struct plan *plan, Iub__Run *run, struct octets block)
{
    bool repeats = run->size == 0;
    if (block.size != (repeats ? run->data.len : run->size))
        return false;
    if (repeats && memcmp(run->data.data, block.data, block.size) == 0) {
        run->count++;
        return true;
    }
    if ((repeats && run->count > 1) || run->data.len + block.size > RUN_OCTETS)
        return false;
    memcpy(run->data.data + run->data.len, block.data, block.size);
    run->size = (uint32_t)block.size;
    run->data.len += block.size;
    run->count++;
    plan->octets += block.size;
    return true;
}

static Iub__Run *new_run(struct plan *plan)
{
    if (plan->count == plan->allocated) {
        plan->runs = grow(plan->runs, &plan->capacity, plan->count + 1, sizeof(Iub__Run *));
        plan->runs[plan->allocated++] = must(malloc(sizeof(Iub__Run) + RUN_OCTETS));
    }
    return plan->runs[plan->count++];
}

Iub__Run *plan_copy(struct plan *plan, size_t index)
{
    Iub__Run *run = new_run(plan);
    *run = *plan->runs[index];
    run->data.data = memcpy(run + 1, run->data.data, run->data.len);
    plan->octets += run->data.len + RUN_FIELDS_OCTETS;
    return run;
}

/* Returns false unless the block is the very next one of that run. */
static bool add_to_run(struct plan *plan, size_t index, struct placement placement, uint32_t offset,
                       struct octets block)
{
    Iub__Run *run = plan->runs[index];
    return run->channel == placement.channel && run->offset + run->count * run->period == offset &&
           run->lanes == placement.lanes && run->subframe == placement.subframe &&
           extend(plan, run, block);
}

void plan_add(struct plan *plan, struct placement placement, frame_t frame, struct octets block)
{
    uint32_t offset = (uint32_t)(frame - plan->frame);
    size_t *latest = &plan->latest[placement.channel];
    if (*latest >= plan->first && *latest < plan->count &&
        add_to_run(plan, *latest, placement, offset, block))
        return;
    size_t last = plan->count - MIN(plan->count - plan->first, RUNS_SEARCHED);
    for (*latest = plan->count; (*latest)-- > last;)
        if (add_to_run(plan, *latest, placement, offset, block))
            return;
    *latest = plan->count;
    Iub__Run *run = new_run(plan);
    *run = (Iub__Run)IUB__RUN__INIT;
    run->channel = placement.channel;
    run->lanes = placement.lanes;
    run->subframe = placement.subframe;
    run->period = placement.period;
    run->offset = offset;
    run->count = 1;
    run->data = (ProtobufCBinaryData){block.size, memcpy(run + 1, block.data, block.size)};
    plan->octets += block.size + RUN_FIELDS_OCTETS;
}

void plan_add_many(struct plan *plan, struct placement placement, frame_t first, uint32_t count,
                   struct octets block)
{
    for (; count > 0; first += placement.period) {
        plan_add(plan, placement, first, block);
        count--;
        Iub__Run *run = plan->runs[plan->latest[placement.channel]];
        if (!run->size &&
            run->period == placement.period) { /* it has one payload, and so takes all */
            run->count += count;
            return;
        }
    }
}

void plan_clear(struct plan *plan)
{
    plan->count = plan->first = plan->octets = 0;
}

void plan_free(struct plan *plan)
{
    while (plan->allocated > 0)
        free(plan->runs[--plan->allocated]);
    free(plan->runs);
}
