/* What a node does with the plans for one cell: it keeps them, and sends each block in its frame.
 * It does not look into the blocks. */
#pragma once

#include "lib/node_link/node_link.h"

#define BLOCK_MAX_OCTETS 300

/* One transmission of a Run of iub.proto. */
struct block {
    Iub__Channel channel;
    /* As in the Run: a mask of S-CCPCHs, a mask of common H-RNTIs or a UE's id, by channel. */
    uint32_t lanes;
    uint32_t subframe;  /* within the frame, of 1 ms in LTE and 2 ms on HS-DSCH */
    frame_t frame;      /* by the node's count */
    struct octets data; /* borrowed for the call that is given the block */
};

/* It starts zeroed, and only playout.c uses its fields. */
struct playout {
    struct stored_run **runs;       /* those still to be sent, and those sent lately */
    size_t run_count, run_capacity; /* of `runs` */
    frame_t next_due;               /* no block is due before this frame */
};

/* The frames in which the air differed from a plan, because the plan came late. */
struct lateness {
    bool any;            /* if not, the rest means nothing */
    frame_t first, last; /* both included */
};

/* Takes the plan `down->plans[index]`, which arrives when `open` is the first frame that has not
 * begun. Where the air has already differed from the plan, it widens `late[1]` for channels that
 * carry text and `late[0]` for the others. Returns false, with nothing changed, if the plan breaks
 * the link's rules. */
bool playout_add(struct playout *playout, const Iub__Down *down, size_t index, frame_t open,
                 struct lateness late[2]);
/* Drops everything from `frame` on. */
void playout_cancel(struct playout *playout, frame_t frame);
/* Gives `send` the unsent blocks of the frames before `until`, in the order of their times. */
void playout_play(struct playout *playout, frame_t until,
                  void (*send)(void *user, const struct block *block), void *user);
/* Leaves it empty, and fit to be used again. */
void playout_free(struct playout *playout);

/* When a block starts, on its node's clock. */
int64_t block_time_us(const struct block *block);
