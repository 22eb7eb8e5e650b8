/* The scheduler's result: blocks, gathered into runs. */
#pragma once

#include "base/base.h"
#include "proto/iub.pb-c.h"

/* Reused from batch to batch, so planning allocates only until it has seen its largest batch. */
struct plan {
    Iub__Run **runs;
    size_t count, allocated, capacity;
    size_t first;  /* the first run of the cell being planned */
    frame_t frame; /* what its offsets count from */
    size_t octets;
    size_t latest[IUB__CHANNEL__LTE_SI + 1]; /* the run that each channel last added to: a guess */
};

struct placement {
    Iub__Channel channel;
    uint32_t lanes, subframe;
    uint32_t period; /* frames to the block that is likely to continue the run */
};

/* Starts the next cell. Nothing before `frame` is recorded. */
void plan_begin(struct plan *plan, frame_t frame);
void plan_add(struct plan *plan, struct placement placement, frame_t frame, struct octets block);
/* The same block `count` times, the lane's period apart. */
void plan_add_many(struct plan *plan, struct placement placement, frame_t first, uint32_t count,
                   struct octets block);
/* Adds a copy of run `index`, for the cell being planned to change. */
Iub__Run *plan_copy(struct plan *plan, size_t index);
void plan_clear(struct plan *plan);
void plan_free(struct plan *plan);
