#include "tools/nodeb/rounds.h"

#include "tools/nodeb/node.h"

/* Playing many frames at a time costs less than playing few, so the round is longer in a large
 * network. */
#define ROUND_MIN_US (100 * MS_US)
#define ROUND_MAX_US (1500 * MS_US)
#define ROUND_US_PER_NODE 100
/* Frames can be played afterwards, but a plan has to be taken in time. So playing waits for a while
 * during a burst, which is this many messages between two firings of the timer. */
#define BURST_MESSAGES 32
#define BURST_WAIT_MAX_US (450 * MS_US)
#define PAUSE_US (5 * MS_US) /* the least, unless playing is behind */
#define SLICE_US 500         /* of playing, before the links are looked at again */
/* Once playing is this far behind, the nodes get a chance to send heartbeats this often. */
#define KEEP_ALIVE_US (200 * MS_US)

static void start_round(struct rounds *rounds, int64_t now_us)
{
    struct simulator *simulator = rounds->simulator;
    rounds->next_node = 0;
    /* After a stall, one whole round is made up at once, so that every node soon reports. */
    rounds->start_us = MAX(rounds->start_us + simulator->tick_us, now_us - simulator->tick_us);
    simulator->unix_offset_us = unix_offset_us();
    int64_t round_us = (int64_t)(simulator->node_count * rounds->processes) * ROUND_US_PER_NODE;
    simulator->tick_us = MIN(MAX(round_us, ROUND_MIN_US), ROUND_MAX_US);
}

/* The nodes are spread over the round, as real ones do not all report at once. */
static int64_t next_turn_us(const struct rounds *rounds)
{
    const struct simulator *simulator = rounds->simulator;
    int64_t turn = (int64_t)rounds->next_node + 1, turns = (int64_t)simulator->node_count + 1;
    return rounds->start_us + simulator->tick_us * turn / turns;
}

static void keep_nodes_alive(struct rounds *rounds)
{
    const struct simulator *simulator = rounds->simulator;
    for (size_t i = 0; i < simulator->node_count; i++)
        node_keep_alive(simulator->nodes[i],
                        backlog_nodes_time_us(&simulator->backlog, monotonic_us()));
    rounds->kept_alive_us = monotonic_us();
}

static void take_turn(struct rounds *rounds, int64_t now_us)
{
    const struct simulator *simulator = rounds->simulator;
    if (rounds->next_node < simulator->node_count)
        node_tick(simulator->nodes[rounds->next_node++],
                  backlog_nodes_time_us(&simulator->backlog, now_us));
    else
        start_round(rounds, now_us);
}

static void on_timer(void *user)
{
    struct rounds *rounds = user;
    struct simulator *simulator = rounds->simulator;
    int64_t now_us = monotonic_us();
    backlog_note_running(&simulator->backlog, now_us);
    int64_t behind_us = now_us - next_turn_us(rounds);
    int64_t slice_end_us = now_us + SLICE_US;
    if (behind_us > KEEP_ALIVE_US && now_us > rounds->kept_alive_us + KEEP_ALIVE_US)
        keep_nodes_alive(rounds);

    bool is_burst = simulator->messages_received >= rounds->messages_seen + BURST_MESSAGES;
    rounds->messages_seen = simulator->messages_received;
    int64_t waited_us = MIN(behind_us, now_us - simulator->backlog.resumed_us);
    if (is_burst && waited_us < BURST_WAIT_MAX_US) {
        timer_in(&rounds->timer, PAUSE_US);
        return;
    }

    for (; now_us >= next_turn_us(rounds) && now_us < slice_end_us; now_us = monotonic_us())
        take_turn(rounds, now_us);
    bool has_caught_up = now_us < slice_end_us;
    timer_at(&rounds->timer, has_caught_up ? MAX(next_turn_us(rounds), now_us + PAUSE_US) : now_us);
}

void rounds_start(struct rounds *rounds, struct simulator *simulator, unsigned processes)
{
    *rounds = (struct rounds){simulator, processes, .timer = {.fire = on_timer, .user = rounds}};
    start_round(rounds, monotonic_us());
    on_timer(rounds);
}

void rounds_stop(struct rounds *rounds)
{
    timer_stop(&rounds->timer);
}
