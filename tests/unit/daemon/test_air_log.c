/* What the daemon replays for timelines and captures, against what the node sent. */
#include "tests/support/support.h"

#include "daemon/air_log.h"
#include "iub/session.h"

static const char *const both[] = {UMTS_CELL, LTE_CELL};
static struct air_log air_log;

static void on_sent(void *user, const struct node *node, struct octets batch)
{
    air_log_sent(&air_log, node, batch, rig->now_us);
}

static void on_lost(void *user, const struct node *node, const Iub__Late *late)
{
    air_log_lost(&air_log, node, late, rig->now_us);
}

static void start_logged_rig(const char *cells)
{
    start_rig("", cells);
    rig_run(rig, 1000);
    rig->blocks.count = 0;
    air_log_init(&air_log, 1 << 20);
    rig->iub.host.sent = on_sent;
    rig->iub.host.lost = on_lost;
}

struct comparison {
    size_t next, left_out;
    int64_t last_us, worst_error_us;
};

static bool is_same(const struct aired *a, const struct block *b)
{
    return a->channel == b->channel && a->lanes == b->lanes && a->frame == b->frame &&
           a->subframe == b->subframe && a->first_octet == b->data.data[0];
}

static void on_replayed(void *user, const struct block *block, int64_t time_us)
{
    struct comparison *c = user;
    for (; c->next < rig->blocks.count && !is_same(&rig->blocks.items[c->next], block); c->next++)
        c->left_out++;
    assert_true(c->next < rig->blocks.count);
    assert_true(time_us >= c->last_us); /* captures are sorted by it */
    c->last_us = time_us;
    int64_t error_us = llabs(time_us - rig->blocks.items[c->next++].time_us);
    c->worst_error_us = MAX(c->worst_error_us, error_us);
}

/* Ends the log. Fails the test unless every replayed block was sent, and in that order. */
static struct comparison replay(void)
{
    struct comparison c = {0};
    struct air_excerpt excerpt = air_excerpt_of(rig->blocks.items->cell);
    while (!air_excerpt_fill(&excerpt, &air_log))
        ;
    air_excerpt_play(&excerpt, 0, rig->now_us, on_replayed, &c);
    air_excerpt_free(&excerpt);
    air_log_free(&air_log);
    rig->iub.host.sent = NULL;
    rig->iub.host.lost = NULL;
    c.left_out += rig->blocks.count - c.next;
    return c;
}

static void warn_and_kill(int64_t down_delay_us)
{
    struct message m = with_text(primary(4352, 1), 3, 2, 0);
    rig->wires->down_delay_us = down_delay_us;
    write_all(m);
    rig_run(rig, 5000);
    kill_all(m);
    rig_run(rig, 15000);
}

TEST(the_replay_is_what_the_node_sent)
{
    for (size_t rat = 0; rat < 2; rat++) {
        start_logged_rig(both[rat]);
        warn_and_kill(0);
        struct comparison c = replay();
        assert_int_equal(c.left_out, 0);
        assert_in_range(c.worst_error_us, 0, rig->step_us);
    }
}

TEST(late_blocks_are_not_replayed)
{
    for (size_t rat = 0; rat < 2; rat++) {
        start_logged_rig(both[rat]);
        warn_and_kill(80 * MS_US);
        assert_true(rig->iub.counters.late_frames > 0);
        assert_in_range(replay().left_out, 0, rig->blocks.count / 10);
    }
}

TEST(nothing_is_replayed_for_a_node_whose_death_was_noticed_late)
{
    for (size_t rat = 0; rat < 2; rat++) {
        start_logged_rig(both[rat]);
        write_all(with_text(primary(4352, 1), 3, 2, 0));
        rig_run(rig, 1500);
        int64_t death_us = rig->now_us;
        rig->wires->silent = true;
        rig_stall(rig, 20000);
        rig_run(rig, 6000);
        assert_null(rig->wires->session);
        assert_in_range(replay().last_us, 1, death_us);
    }
}

/* The first message that is not delayed corrects the epoch, in the middle of the paging. */
TEST(a_better_estimate_of_the_nodes_clock_reorders_nothing)
{
    for (size_t rat = 0; rat < 2; rat++) {
        for (int64_t delay_us = 3 * MS_US; delay_us < 40 * MS_US; delay_us += 6 * MS_US) {
            start_logged_rig(both[rat]);
            rig->step_us = MS_US;
            rig->iub.lead_us = rig->wires->session->lead_us = 60 * MS_US; /* nothing is late */
            rig->wires->up_delay_us = delay_us;
            rig_run(rig, 15000);
            write_all(with_text(primary(4352, 1), 3, 2, 2));
            rig_run(rig, 1000);
            rig->wires->up_delay_us = 0;
            rig_run(rig, 20000);
            struct comparison c = replay();
            assert_int_equal(c.left_out, 0);
            assert_in_range(c.worst_error_us, delay_us, delay_us + rig->step_us);
        }
    }
}

static void log_a_chunk(const struct node *node)
{
    static const uint8_t batch[200 << 10];
    air_log_sent(&air_log, node, (struct octets){batch, sizeof batch}, rig->now_us);
}

TEST(an_excerpt_does_not_chase_a_growing_log_for_ever)
{
    start_logged_rig(UMTS_CELL);
    const struct cell *cell = rig->network.cells[0];
    struct air_excerpt excerpt = air_excerpt_of(cell);
    size_t steps = 0;
    log_a_chunk(cell->node);
    do
        log_a_chunk(cell->node);
    while (!air_excerpt_fill(&excerpt, &air_log) && ++steps < 100);
    assert_in_range(steps, air_log.chunk_count, 2 * air_log.chunk_count);
    air_excerpt_free(&excerpt);
    air_log_free(&air_log);
    rig->iub.host.sent = NULL;
    rig->iub.host.lost = NULL;
}

RUN_TESTS(T(the_replay_is_what_the_node_sent), T(late_blocks_are_not_replayed),
          T(nothing_is_replayed_for_a_node_whose_death_was_noticed_late),
          T(a_better_estimate_of_the_nodes_clock_reorders_nothing),
          T(an_excerpt_does_not_chase_a_growing_log_for_ever))
