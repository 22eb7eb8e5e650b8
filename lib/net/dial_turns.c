#include "lib/net/dial_turns.h"

void dial_turns_init(struct dial_turns *turns)
{
    *turns = (struct dial_turns){0};
    TAILQ_INIT(&turns->waiting);
    TAILQ_INIT(&turns->held);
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
    if (turn->state == TURN_HELD) {
        TAILQ_REMOVE(&turns->held, turn, queue);
        turns->held_count--;
    }
    turn->state = TURN_NONE;
}

int64_t dial_turns_next_us(const struct dial_turns *turns)
{
    if (TAILQ_EMPTY(&turns->waiting))
        return NEVER;
    bool has_room = turns->held_count < DIAL_TURNS && turns->failures < DIAL_TURNS;
    return has_room ? turns->taken_us : turns->taken_us + DIAL_PROBE_US;
}

struct dial_turn *dial_turns_take(struct dial_turns *turns, int64_t now_us)
{
    if (now_us < dial_turns_next_us(turns))
        return NULL;
    struct dial_turn *turn = TAILQ_FIRST(&turns->waiting);
    dial_turns_leave(turns, turn);
    turn->state = TURN_HELD;
    turn->taken_us = turns->taken_us = now_us;
    TAILQ_INSERT_TAIL(&turns->held, turn, queue);
    turns->held_count++;
    return turn;
}

void dial_turns_end(struct dial_turns *turns, struct dial_turn *turn, bool answered)
{
    dial_turns_leave(turns, turn);
    turns->failures = answered ? 0 : turns->failures + 1;
    /* Attempts that a much later one has overtaken are lost, and not in the destination's queue.
     * They go on without a turn. A destination that is only slow answers in order. */
    for (struct dial_turn *oldest; answered && (oldest = TAILQ_FIRST(&turns->held)) &&
                                   oldest->taken_us + DIAL_PROBE_US <= turn->taken_us;)
        dial_turns_leave(turns, oldest);
}

int64_t dial_delay_us(int64_t back_off_us, uint64_t seed)
{
    uint64_t random = hash_octets(HASH_START, &seed, sizeof seed) >> 16;
    return back_off_us - (int64_t)(random % (uint64_t)(back_off_us / 2 + 1));
}
