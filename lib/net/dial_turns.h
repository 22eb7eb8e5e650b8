/* When each of the many dialers to one destination may try. They take turns, so that they do not
 * overflow its buffers, and only a few go on trying while it refuses them or is silent. */
#pragma once

#include <sys/queue.h>

#include "base/base.h"

#define DIAL_TURNS 64
/* One more may always try after this long, to notice that the destination is back. */
#define DIAL_PROBE_US (100 * MS_US)

/* One dialer's place. It starts zeroed. */
struct dial_turn {
    TAILQ_ENTRY(dial_turn) queue;
    enum { TURN_NONE, TURN_WAITING, TURN_HELD } state;
    int64_t taken_us;
};

struct dial_turns {
    TAILQ_HEAD(, dial_turn) waiting, held; /* oldest first */
    size_t held_count;
    size_t failures; /* since the destination last answered */
    int64_t taken_us;
};

void dial_turns_init(struct dial_turns *turns);
void dial_turns_join(struct dial_turns *turns, struct dial_turn *turn);
/* Whether it waits, holds a turn or does neither. */
void dial_turns_leave(struct dial_turns *turns, struct dial_turn *turn);
/* When dial_turns_take() next has one, as things stand: a time that may have passed, or NEVER. */
int64_t dial_turns_next_us(const struct dial_turns *turns);
/* The one that may try now, or NULL. */
struct dial_turn *dial_turns_take(struct dial_turns *turns, int64_t now_us);
/* Its attempt is over. */
void dial_turns_end(struct dial_turns *turns, struct dial_turn *turn, bool answered);

/* Between half of the back-off and all of it, so that dialers that failed together drift apart. */
int64_t dial_delay_us(int64_t back_off_us, uint64_t seed);
