/* When each of the many dialers to one destination may try. They take turns, so that they do not
 * overflow its buffers, and only a few go on trying while it refuses them or is silent. */
#pragma once

#include <sys/queue.h>

#include "base/base.h"

/* How many attempts may be under way at once. It is also how many failures in a row show that the
 * destination is down. */
#define DIAL_TURNS 64
/* Even then, one more dialer may try after this long, to notice that the destination is back. */
#define DIAL_PROBE_US (100 * MS_US)

/* One dialer's place in the queue. The dialer owns it, and it starts zeroed. */
struct dial_turn {
    TAILQ_ENTRY(dial_turn) queue; /* in the list that `state` names */
    enum { TURN_NONE, TURN_WAITING, TURN_TRYING } state;
    int64_t taken_us; /* when its latest attempt began */
};

struct dial_turns {
    TAILQ_HEAD(, dial_turn) waiting, trying; /* oldest first */
    size_t trying_count;
    size_t failures;  /* attempts that have failed since the destination last answered */
    int64_t taken_us; /* when the latest attempt of any dialer began */
};

void dial_turns_init(struct dial_turns *turns);
/* Puts a dialer at the end of those that wait. */
void dial_turns_join(struct dial_turns *turns, struct dial_turn *turn);
/* Takes a dialer out, whatever its state. */
void dial_turns_leave(struct dial_turns *turns, struct dial_turn *turn);
/* When the next dialer may try, if nothing else changes. The time may have passed. It is NEVER if
 * no dialer waits. */
int64_t dial_turns_next_us(const struct dial_turns *turns);
/* Gives a turn to the dialer that may try now, and returns its place. NULL if none may. */
struct dial_turn *dial_turns_take(struct dial_turns *turns, int64_t now_us);
/* Call this when a dialer's attempt is over. */
void dial_turns_end(struct dial_turns *turns, struct dial_turn *turn, bool answered);

/* A random wait between half of the back-off and all of it, so that dialers that failed together
 * drift apart. */
int64_t dial_delay_us(int64_t back_off_us, uint64_t seed);
