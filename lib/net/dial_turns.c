#include "lib/net/dial_turns.h"

void dial_turns_init(struct dial_turns *turns)
{
    *turns = (struct dial_turns){0};
    TAILQ_INIT(&turns->waiting);
    TAILQ_INIT(&turns->trying);
}

void dial_turns_join(struct dial_turns *turns, struct dial_turn *turn)
{
    turn->state = TURN_WAITING;
    TAILQ_INSERT_TAIL(&turns->waiting, turn, queue);
}

void dial_turns_leave(struct dial_turns *turns, struct dial_turn *turn)
{
    if (turn->state == TURN_WAITING)
        TAILQ_REMOVE(&turns->waiting, turn, queue);
    if (turn->state == TURN_TRYING) {
        TAILQ_REMOVE(&turns->trying, turn, queue);
        turns->trying_count--;
    }
    turn->state = TURN_NONE;
}

int64_t dial_turns_next_us(const struct dial_turns *turns)
{
    if (TAILQ_EMPTY(&turns->waiting))
        return NEVER;
    bool has_room = turns->trying_count < DIAL_TURNS && turns->failures < DIAL_TURNS;
    return has_room ? turns->taken_us : turns->taken_us + DIAL_PROBE_US;
}

struct dial_turn *dial_turns_take(struct dial_turns *turns, int64_t now_us)
{
    if (now_us < dial_turns_next_us(turns))
        return NULL;
    struct dial_turn *turn = TAILQ_FIRST(&turns->waiting);
    dial_turns_leave(turns, turn);
    turn->state = TURN_TRYING;
    turn->taken_us = turns->taken_us = now_us;
    TAILQ_INSERT_TAIL(&turns->trying, turn, queue);
    turns->trying_count++;
    return turn;
}

/* A destination that is only slow answers in order. So if it has answered an attempt, those that
 * began much earlier were lost, and do not wait in its buffers. They go on without a turn. */
static void free_turns_of_lost_attempts(struct dial_turns *turns, const struct dial_turn *answered)
{
    struct dial_turn *oldest = TAILQ_FIRST(&turns->trying);
    while (oldest && oldest->taken_us + DIAL_PROBE_US <= answered->taken_us) {
        dial_turns_leave(turns, oldest);
        oldest = TAILQ_FIRST(&turns->trying);
    }
}

void dial_turns_end(struct dial_turns *turns, struct dial_turn *turn, bool answered)
{
    dial_turns_leave(turns, turn);
    turns->failures = answered ? 0 : turns->failures + 1;
    if (answered)
        free_turns_of_lost_attempts(turns, turn);
}

int64_t dial_delay_us(int64_t back_off_us, uint64_t seed)
{
    uint64_t random = hash_octets(HASH_START, &seed, sizeof seed) >> 16;
    return back_off_us - (int64_t)(random % (uint64_t)(back_off_us / 2 + 1));
}
