/* Load makes the node link slower, and never worse. On a virtual clock. */
#include "tests/support/support.h"

#include "iub/repair.h"
#include "lib/net/sctp_settings.h"
#include "lib/net/udp/retry_budget.h"
#include "sched/cell/frames.h"
#include "tools/nodeb/clock.h"
#include "tools/nodeb/node.h"

static const char *const both[] = {UMTS_CELL, LTE_CELL};

static void start_many(size_t nodes)
{
    static char cells[100 * 40];
    char *end = cells;
    for (size_t i = 0; i < nodes; i++)
        end += sprintf(end, "u%zu,umts,nb%zu,001-01,1,%zu,,,,\n", i, i, i);
    start_rig("[nodeb]\nphones = idle\n", cells);
}

TEST(a_backlog_is_not_taken_for_silence_or_for_missed_phones)
{
    for (size_t rat = 0; rat < 2; rat++) {
        start_rig("", both[rat]);
        const struct warning *w = write_all(with_text(primary(4352, 1), 1, 10, 0)).warning;
        rig->backlog_us = 12 * SECOND_US;
        rig_run(rig, 11000);
        assert_int_equal(judged(w), VERDICT_PENDING);
        rig_run(rig, 19000);
        assert_int_equal(rig->iub.counters.node_drops, 0);
        assert_int_equal(rig->wires->session->node->epoch_us,
                         simulator_clock_us(rig->wires->node, 0));
        assert_passes(w);
    }
}

TEST(a_dead_node_is_noticed_behind_a_backlog)
{
    start_rig("", UMTS_CELL UMTS_CELL_2);
    rig->backlog_us = 3 * SECOND_US;
    rig_run(rig, 6000);
    rig_wire(rig, "nb")->silent = true;
    rig_run(rig, 3000 + 5000);
    assert_null(rig_wire(rig, "nb")->session);
    assert_non_null(rig_wire(rig, "nb2")->session);
}

TEST(a_node_rides_out_a_stall_of_2_s_at_any_time)
{
    for (int64_t at_ms = 0; at_ms < 3000; at_ms += 100) {
        start_rig("", both[at_ms / 100 % 2]);
        const struct warning *w = write_all(with_text(primary(4352, 1), 1, 10, 0)).warning;
        rig_run(rig, at_ms);
        uint64_t batches = rig->iub.counters.batches;
        rig->wires->silent = true;
        rig_run(rig, 2000);
        rig->wires->silent = false;
        rig_run(rig, 4000);
        assert_in_range(rig->iub.counters.batches - batches, 1, 14);
        rig_run(rig, 12000);
        assert_int_equal(rig->iub.counters.node_drops, 0);
        assert_delivered(w);
    }
}

/* The first node stays silent when the others, of the first `nodes`, return after 3 s. */
static void cut_off(size_t nodes)
{
    for (size_t i = 0; i < nodes; i++)
        rig->wires[i].silent = true;
    rig_run(rig, 3000);
    for (size_t i = 1; i < nodes; i++)
        rig->wires[i].silent = false;
}

TEST(a_node_that_is_slow_to_return_from_a_shared_outage_is_waited_for)
{
    start_many(40);
    cut_off(40);
    rig_run(rig, 2500);
    rig->wires->silent = false;
    rig_run(rig, 8000);
    assert_int_equal(rig->iub.counters.node_drops, 0);
}

TEST(a_dead_node_is_noticed_in_8_s_among_outages_and_in_5_s_after_them)
{
    start_many(40);
    for (int i = 0; i < 2; i++) {
        cut_off(40);
        rig_run(rig, 1000);
    }
    assert_null(rig->wires[0].session);
    rig_run(rig, 2000);
    rig->wires[1].silent = true;
    rig_run(rig, 5000);
    assert_null(rig->wires[1].session);
    assert_int_equal(rig->iub.counters.node_drops, 2);
}

TEST(a_few_slow_nodes_do_not_hide_a_dead_one)
{
    start_many(40);
    cut_off(9);
    rig_run(rig, 2000);
    assert_null(rig->wires->session);
    assert_int_equal(rig->iub.counters.node_drops, 1);
}

TEST(a_slow_link_gets_few_repairs)
{
    for (int64_t n = 0; n < 18; n++) {
        start_rig("[nodeb]\nphones = idle\n", both[n % 2]);
        rig->wires->down_delay_us = (n / 2 + 1) * 100 * MS_US;
        uint64_t batches = rig->iub.counters.batches;
        const struct warning *w = write_all(with_text(primary(4352, 1), 1, 10, 0)).warning;
        rig_run(rig, 6000);
        assert_true(rig->iub.counters.late_frames > 0);
        assert_in_range(rig->iub.counters.batches - batches, 1, 14);
        rig_run(rig, 10000);
        assert_delivered(w);
    }
}

TEST(a_first_page_does_not_wait_for_a_repair)
{
    start_rig("", UMTS_CELL);
    rig->wires->silent = true;
    write_all(text(50, 1, 1, 1, 0));
    rig_run(rig, 700);
    rig->wires->silent = false;
    rig_run(rig, 100);
    struct session *s = rig->wires->session;
    assert_true(s->late_count && repair_due_us(s) > rig->now_us + 200 * MS_US);
    const struct warning *w = write_all(primary(4352, 1)).warning;
    rig_run(rig, 8000);
    assert_in_range(w->records->first_page_us - w->arrival_us, 0, 60 * MS_US);
    assert_delivered(w);
}

TEST(a_node_is_not_blamed_for_what_was_held_back)
{
    start_rig("", UMTS_CELL);
    write_all(text(50, 1, 1, 1, 0));
    rig->wires->down_delay_us = 3600 * SECOND_US;
    for (int i = 0; i < 100; i++) {
        rig->held_back_us = rig->now_us;
        rig_run(rig, 100);
    }
    assert_non_null(rig->wires->session);
    rig_run(rig, 5000);
    assert_null(rig->wires->session);
}

/* A second link of the first node, whose own link is left as it is. */
static struct wire *dial_again(void)
{
    static struct wire wire;
    wire = (struct wire){rig, .down.wire = &wire, .up.wire = &wire};
    STAILQ_INIT(&wire.down.queue);
    STAILQ_INIT(&wire.up.queue);
    wire.node = simulator_add_node(&rig->simulator, rig->wires->node->name);
    rig->simulator.node_count--; /* the rig has no wire for it */
    wire_connect(&wire);
    return &wire;
}

static void run_beside(struct wire *wire, int64_t ms)
{
    for (; ms > 0; ms -= 10) {
        rig_run(rig, 10);
        node_tick(wire->node, rig->now_us);
        wire_deliver(wire);
    }
}

static void hang_up(struct wire *wire)
{
    wire_cut(wire);
    sim_node_free(wire->node, rig->now_us);
}

TEST(a_restarted_node_waits_for_its_old_session_and_a_namesake_is_refused)
{
    for (int restarted = 0; restarted < 2; restarted++) {
        start_rig("", UMTS_CELL);
        rig->wires->silent = restarted;
        struct wire *second = dial_again();
        run_beside(second, restarted ? 5000 : 2100);
        struct node *node = rig->network.nodes[0];
        assert_ptr_equal(node->session, (restarted ? second : rig->wires)->session);
        assert_true(node->cells[0]->on_air);
        assert_int_equal(second->session != NULL, restarted);
        hang_up(second);
    }
}

TEST(returning_nodes_trickle_in_while_the_loop_is_behind)
{
    enum { NODES = 100 };
    start_many(NODES);
    rig->backlog_us = SECOND_US;
    for (size_t i = 0; i < NODES; i++) {
        wire_cut(&rig->wires[i]);
        wire_connect(&rig->wires[i]);
    }
    rig_run(rig, 1500);
    assert_in_range(rig->iub.nodes_up, 2, NODES / 2);
    rig->backlog_us = 0;
    rig_run(rig, 200);
    assert_int_equal(rig->iub.nodes_up, NODES);
    assert_int_equal(rig->iub.counters.node_drops, NODES);
}

TEST(the_agenda_gives_each_item_once_and_on_time)
{
    static struct agenda agenda;
    static struct timed {
        struct agenda_item item;
        int64_t at_us; /* 0 while it is off the agenda */
    } all[200];
    uint64_t seed = 1;
    size_t taken = 0;
    agenda_init(&agenda, SECOND_US);
    for (int64_t now_us = SECOND_US; now_us < 600 * SECOND_US;
         now_us += 1 + random_below(&seed, 99999)) {
        for (struct timed *t; (t = (struct timed *)agenda_take(&agenda, now_us));
             t->at_us = 0, taken++)
            assert_in_range(t->at_us, 1, now_us);
        for (struct timed *t = all; t < all + COUNT(all); t++)
            assert_true(!t->at_us || t->at_us > now_us - FRAME_US);
        struct timed *t = &all[random_below(&seed, COUNT(all))];
        int64_t at_us = now_us + random_below(&seed, 5 * SECOND_US);
        if (random_below(&seed, 8) == 0) {
            agenda_remove(&agenda, &t->item);
            t->at_us = 0;
        } else {
            agenda_add(&agenda, &t->item, at_us);
            t->at_us = t->at_us ? MIN(t->at_us, at_us) : at_us;
        }
    }
    assert_true(taken > 5000);
}

TEST(retransmissions_are_paid_for_by_what_comes_back)
{
    struct retry_budget budget = {0};
    size_t sent = 0;
    for (int tick = 0; tick < 40; tick++) { /* 10,000 peers stall for 2 s */
        retry_budget_earn(&budget, 0, 50);
        for (int i = 0; i < 10000 / 6; i++)
            sent += retry_budget_spend(&budget);
    }
    assert_in_range(sent, RETRY_BURST, RETRY_BURST + 1000);
    for (int packet = 0; packet < 100000; packet++) { /* then one in ten needs a second try */
        retry_budget_earn(&budget, 1, 0);
        assert_true(packet % 10 < 9 || retry_budget_spend(&budget));
    }
}

TEST(timeouts_grow_rare_while_thousands_of_peers_are_behind_and_only_then)
{
    for (int peers = 100; peers <= 20000; peers *= 200) {
        struct retry_budget budget = {0};
        int64_t timers_us = 0, timeouts = 0;
        for (int tick = 0; tick < 400; tick++) { /* nothing is acknowledged for 20 s */
            timers_us += retry_budget_timers_us(&budget, 50 * MS_US);
            retry_budget_earn(&budget, 0, 50);
            for (; timeouts < timers_us * peers / (RTO_MIN_MS * MS_US); timeouts++)
                retry_budget_spend(&budget);
        }
        if (peers == 100)
            assert_int_equal(timers_us, 20 * SECOND_US);
        else
            assert_true(timeouts / peers <
                        retransmissions_max(&(struct link_spec){.is_node_link = true}));
        retry_budget_earn(&budget, (uint32_t)peers, RETRY_SHORT_MS);
        assert_int_equal(retry_budget_timers_us(&budget, SECOND_US), SECOND_US);
    }
}

/* Order does not count, as blocks of one frame can be gathered into runs in more than one way. */
static uint64_t digest_of(const struct plan *plan)
{
    uint64_t sum = 0;
    for (size_t i = plan->first; i < plan->count; i++) {
        const Iub__Run *run = plan->runs[i];
        for (size_t n = 0; n < run->count; n++) {
            const frame_t frame = plan->frame + run->offset + (frame_t)n * run->period;
            const int64_t place[] = {run->channel, run->lanes, run->subframe, frame};
            sum += hash_octets(hash_octets(HASH_START, place, sizeof place),
                               run->data.data + n * run->size, run->size ?: run->data.len);
        }
    }
    return sum;
}

/* A plan or commit of one frame leaves carry_on() nothing to decide. */
static uint64_t digest_of_plans(struct cell *cell, frame_t frames, frame_t at_once)
{
    struct plan plan = {0};
    uint64_t sum = 0;
    for (frame_t end = cell->air.frame + frames; cell->air.frame < end; plan_clear(&plan)) {
        cell->replan = true;
        cell_plan(cell, cell->air.frame + at_once, &plan);
        sum += digest_of(&plan);
        cell_commit(cell, cell->air.frame + at_once);
    }
    plan_free(&plan);
    return sum;
}

TEST(frames_decided_together_are_those_decided_one_by_one)
{
    static const char *const profiles[] = {
        "", PROFILE "hs_common = yes\nhs_paging = yes\nnb = 4T\nctch = on_demand\n",
        PROFILE
        "hs_common = yes\nhs_drx_cycle = 8\nhs_drx_burst = 2\nnb = T/8\nctch_schedule = yes\n"};
    for (int n = 0; n < 2 * 3 * 16; n++) {
        uint64_t digests[2];
        for (int together = 0; together < 2; together++) {
            start_rig(profiles[n / 2 % 3], both[n % 2]);
            rig_run(rig, n / 6 * INT64_C(10));
            write_all(text(4371, 1, 2, 3, 0));
            write_all(with_security(primary(4352, 1)));
            write_all(text(4372, 1, 1, 2, 3));
            digests[together] = digest_of_plans(rig->network.cells[0], 1200, together ? 400 : 1);
        }
        assert_true(digests[0] != 0);
        assert_int_equal(digests[0], digests[1]);
    }
}

TEST(kinds_of_phone_that_have_gone_make_room_for_others)
{
    start_rig("", UMTS_CELL);
    const struct warning *w = write_all(primary(4352, 1)).warning;
    rig_run(rig, 8000);
    struct phone_kind kind = {.name = "idle"};
    for (kind.count = 1; kind.count < 2 * POPULATIONS_MAX; kind.count++)
        assert_non_null(rig->network.cells[0]->population =
                            population_share(&rig->network, &kind, 1, true));
    assert_passes(w);
}

TEST(simulated_nodes_suffer_a_stall_but_not_the_backlog_after_it)
{
    const int64_t stopped_us = 10 * SECOND_US, resumed_us = stopped_us + 2 * SECOND_US;
    struct backlog backlog = {0};
    backlog_note_running(&backlog, stopped_us);
    int64_t now_us = resumed_us;
    for (; now_us <= resumed_us + SECOND_US; now_us += 50 * MS_US) {
        assert_int_equal(backlog_note_message(&backlog, stopped_us, now_us), resumed_us);
        assert_int_equal(backlog_nodes_time_us(&backlog, now_us), resumed_us);
    }
    /* However long it lasts, they fall behind by too little to seem silent. */
    for (; now_us < resumed_us + 5 * SECOND_US; now_us += 50 * MS_US)
        backlog_note_message(&backlog, stopped_us, now_us);
    assert_int_equal(backlog_nodes_time_us(&backlog, now_us), now_us - 1500 * MS_US);
    now_us += 200 * MS_US;
    assert_int_equal(backlog_nodes_time_us(&backlog, now_us), now_us);
}

TEST(a_simulated_node_s_clock_does_not_follow_a_backlog_backwards)
{
    start_rig("", UMTS_CELL);
    const struct warning *w = write_all(primary(4352, 1)).warning;
    for (int i = 0; i < 40; i++) {
        rig_run(rig, 200);
        rig->simulator.nodes[0]->owes_answer = true;
        node_tick(rig->simulator.nodes[0], rig->now_us - SECOND_US);
    }
    assert_int_equal(rig->iub.counters.node_drops, 0);
    assert_passes(w);
}

RUN_TESTS(T(a_backlog_is_not_taken_for_silence_or_for_missed_phones),
          T(a_dead_node_is_noticed_behind_a_backlog),
          T(a_node_rides_out_a_stall_of_2_s_at_any_time),
          T(a_node_that_is_slow_to_return_from_a_shared_outage_is_waited_for),
          T(a_dead_node_is_noticed_in_8_s_among_outages_and_in_5_s_after_them),
          T(a_few_slow_nodes_do_not_hide_a_dead_one), T(a_slow_link_gets_few_repairs),
          T(a_first_page_does_not_wait_for_a_repair),
          T(a_node_is_not_blamed_for_what_was_held_back),
          T(a_restarted_node_waits_for_its_old_session_and_a_namesake_is_refused),
          T(returning_nodes_trickle_in_while_the_loop_is_behind),
          T(the_agenda_gives_each_item_once_and_on_time),
          T(retransmissions_are_paid_for_by_what_comes_back),
          T(timeouts_grow_rare_while_thousands_of_peers_are_behind_and_only_then),
          T(frames_decided_together_are_those_decided_one_by_one),
          T(kinds_of_phone_that_have_gone_make_room_for_others),
          T(simulated_nodes_suffer_a_stall_but_not_the_backlog_after_it),
          T(a_simulated_node_s_clock_does_not_follow_a_backlog_backwards))
