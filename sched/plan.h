/* The scheduler's result: blocks, gathered into the runs of iub.proto. A run is a series of blocks
 * on one channel, a fixed number of frames apart. */
#pragma once

#include "base/base.h"
#include "proto/iub.pb-c.h"

#define CHANNELS_MAX 32 /* above every Iub__Channel */

/* The runs of the cells in one batch. It is reused from batch to batch, so planning allocates only
 * until it has seen its largest batch. */
struct plan {
    Iub__Run **runs;  /* owned */
    size_t count;     /* of runs in use */
    size_t allocated; /* of runs that exist, in use or not */
    size_t capacity;  /* of the array */
    size_t first;     /* the first run of the cell being planned */
    frame_t frame;    /* that cell's first planned frame, from which its offsets count */
    size_t octets;    /* roughly what all the runs take when packed */
    /* By channel, the run that was last added to. It may be stale, and only saves a search. */
    size_t latest[CHANNELS_MAX];
};

/* Where a block goes within its frame. */
struct placement {
    Iub__Channel channel;
    uint32_t lanes;    /* as Run.lanes in iub.proto: which S-CCPCHs, H-RNTIs or UE; or 0 */
    uint32_t subframe; /* 0 on a channel without subframes */
    uint32_t period;   /* frames to the block that is likely to continue the run */
};

/* Starts the next cell. Nothing before `frame` is recorded. */
void plan_begin(struct plan *plan, frame_t frame);
/* Copies the block. */
void plan_add(struct plan *plan, struct placement placement, frame_t frame, struct octets block);
/* The same block `count` times, the placement's period apart. */
void plan_add_many(struct plan *plan, struct placement placement, frame_t first, uint32_t count,
                   struct octets block);
/* Adds a copy of run `index`, for the cell being planned to change. */
Iub__Run *plan_copy(struct plan *plan, size_t index);
/* Empties it for the next batch. */
void plan_clear(struct plan *plan);
void plan_free(struct plan *plan);
