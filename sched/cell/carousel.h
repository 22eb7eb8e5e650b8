/* Texts take turns on a channel, each sent whole: earliest deadline first, without pre-emption.
 *
 * A period is "met" if every broadcast starts no earlier than it is due and ends before the next
 * is due. Due times count from the first broadcast, so a delay never accumulates. */
#pragma once

#include "base/base.h"
#include "sched/cell/slots.h"

struct scheduler;

/* When a channel can carry a block of text: its CTCH occasions, or its SI windows. */
struct occasions {
    uint32_t period_frames; /* from one to the next */
    bool uneven_wrap;       /* one is lost where the SFN wraps */
};

/* The turns on one such channel. */
struct carousel {
    int8_t slot;        /* whose broadcast is in flight, or NO_SLOT */
    int16_t next_block; /* of that text, from 0; negative during its announcing blocks */
    frame_t started;    /* the frame of that text's first block */
    frame_t idle_until; /* no text wants the channel before this frame */
};

/* Chooses which of these slots starts a broadcast in this frame, or NO_SLOT. */
int carousel_pick(struct scheduler *scheduler, struct carousel *carousel, slots_t slots,
                  struct occasions occasions);
/* `first` is the frame of the text's first block. */
void carousel_begin(struct scheduler *scheduler, struct carousel *carousel, int slot,
                    frame_t first);
/* A block was sent. Ends the broadcast after its last, and returns whether it did. */
bool carousel_advance(struct scheduler *scheduler, struct carousel *carousel);
/* Drops the broadcast in flight, if any. It stays due. */
void carousel_clear(struct carousel *carousel);
