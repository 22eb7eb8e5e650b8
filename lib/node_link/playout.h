/* What a transparent node does with a cell's plans: keeps them, and sends each block in its frame.
 */
#pragma once

#include "lib/node_link/node_link.h"

#define BLOCK_MAX_OCTETS 300

struct block {
    Iub__Channel channel;
    uint32_t lanes, subframe;
    frame_t frame;
    struct octets data;
};

struct playout {
    struct held_run **runs;
    size_t count, capacity;
    frame_t next; /* no block is due before this frame */
};

/* Frames with blocks that never went out, by channel_is_text(). */
struct lateness {
    bool any;
    frame_t first, last;
};

/* Takes plan `index` of a message that arrives when `open` is the first frame not yet begun. Widens
 * `late` by the blocks in which the air has differed from it. False, with nothing changed, if it
 * breaks the link's rules. */
bool playout_add(struct playout *playout, const Iub__Down *down, size_t index, frame_t open,
                 struct lateness late[2]);
/* Drops everything from `frame` on. */
void playout_cancel(struct playout *playout, frame_t frame);
/* Passes on the blocks before `until` in the order of their times. */
void playout_play(struct playout *playout, frame_t until,
                  void (*send)(void *user, const struct block *block), void *user);
void playout_free(struct playout *playout);

/* When a block starts, on its node's clock. */
int64_t block_time_us(const struct block *block);
