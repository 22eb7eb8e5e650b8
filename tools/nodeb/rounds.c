#include "tools/nodeb/rounds.h"

/* Each node is played once a round. Many frames at a time cost less than few, so the round is
 * longer in a large network. */
#define ROUND_MIN_US (100 * MS_US)
#define ROUND_MAX_US (1500 * MS_US)
#define ROUND_US_PER_NODE 100
/* Frames can be played afterwards, but a plan has to be taken in time. So playing waits for a while
 * when plans pour in. */
#define POURING_MESSAGES 32 /* between two ticks */
#define POURING_WAIT_MAX_US (450 * MS_US)
#define PAUSE_US (5 * MS_US)
#define SLICE_US 500           /* of playing, before the link is looked at again */
#define GUARD_US (200 * MS_US) /* playing is behind by this much, and between two looks at that */

static void start_round(struct rounds *r, int64_t now_us)
{
    struct simulator *s = r->simulator;
    r->cursor = 0;
    /* After a stall, one whole round is made up at once, so that every node soon speaks. */
    r->start_us = MAX(r->start_us + s->tick_us, now_us - s->tick_us);
    s->unix_offset_us = unix_offset_us();
    s->tick_us = (int64_t)(s->node_count * r->processes) * ROUND_US_PER_NODE;
    s->tick_us = MIN(MAX(s->tick_us, ROUND_MIN_US), ROUND_MAX_US);
}

/* The nodes are spread over the round, as real ones do not all speak at once. */
static int64_t next_turn_us(const struct rounds *r)
{
    const struct simulator *s = r->simulator;
    return r->start_us + s->tick_us * (int64_t)(r->cursor + 1) / (int64_t)(s->node_count + 1);
}

static void keep_nodes_alive(struct rounds *r)
{
    const struct simulator *s = r->simulator;
    for (size_t i = 0; i < s->node_count; i++)
        node_keep_alive(s->nodes[i], backlog_nodes_time_us(&s->backlog, monotonic_us()));
    r->guarded_us = monotonic_us();
}

static void on_tick(void *user)
{
    struct rounds *r = user;
    struct backlog *backlog = &r->simulator->backlog;
    int64_t now_us = monotonic_us();
    backlog_note_running(backlog, now_us);
    int64_t behind_us = now_us - next_turn_us(r);
    int64_t until_us = now_us + SLICE_US;
    if (behind_us > GUARD_US && now_us > r->guarded_us + GUARD_US)
        keep_nodes_alive(r);
    bool is_pouring = r->simulator->messages >= r->messages_seen + POURING_MESSAGES;
    r->messages_seen = r->simulator->messages;
    int64_t waited_us = MIN(behind_us, now_us - backlog->resumed_us);
    if (is_pouring && waited_us < POURING_WAIT_MAX_US) {
        timer_in(&r->timer, PAUSE_US);
        return;
    }
    for (; now_us >= next_turn_us(r) && now_us < until_us; now_us = monotonic_us()) {
        if (r->cursor < r->simulator->node_count)
            node_tick(r->simulator->nodes[r->cursor++], backlog_nodes_time_us(backlog, now_us));
        else
            start_round(r, now_us);
    }
    timer_at(&r->timer, now_us < until_us ? MAX(next_turn_us(r), now_us + PAUSE_US) : now_us);
}

void rounds_start(struct rounds *r, struct simulator *simulator, unsigned processes)
{
    *r = (struct rounds){simulator, processes, .timer = {.fire = on_tick, .user = r}};
    start_round(r, monotonic_us());
    on_tick(r);
}

void rounds_stop(struct rounds *r)
{
    timer_stop(&r->timer);
}
