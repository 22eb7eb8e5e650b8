/* Whole nodes that are locked, unlocked and restarted, on a virtual clock. */
#include "tests/support/support.h"

#include "iub/changes.h"

#define UMTS_SECTORS UMTS_CELL "u2,umts,nb,001-01,1,2,,,,\n"
#define ENB "pws-enb"
#define FORGET "after_restart = forget\n"

static struct cell *cell(const char *name)
{
    return network_cell(&rig->network, name);
}

static struct node *only_node(void)
{
    return rig->network.nodes[0];
}

static struct warning *write_as(enum interface interface, struct message message)
{
    rig->interface = interface;
    return write_all(message).warning;
}

/* Takes what the eNB owes its CBCs, which must be one indication. */
static void assert_indicated(bool restart, size_t cells)
{
    struct indication indication;
    assert_true(rig_indicate(rig, INTERFACE_SBCAP, ENB, &indication));
    assert_int_equal(indication.restart, restart);
    assert_int_equal(indication.count, cells);
    assert_false(rig_indicate(rig, INTERFACE_SBCAP, ENB, &indication));
}

TEST(a_locked_node_is_silent_even_after_it_reconnects)
{
    start_rig("", VECTOR_ENB);
    assert_indicated(true, 3);
    const struct warning *w = write_all(text(4371, 1, 1, 1, 0)).warning;
    rig_run(rig, 3000);
    iub_lock_node(&rig->iub, only_node(), true);
    int64_t silent_us = rig->now_us + 200 * MS_US;
    assert_indicated(false, 3);
    wire_cut(rig->wires);
    rig_run(rig, 1000);
    wire_connect(rig->wires);
    rig_run(rig, 3000);
    assert_int_equal(count_in(&rig->texts, MATCHING(.from_us = silent_us)), 0);
    assert_int_equal(write_all(primary(4352, 1)).result, RESULT_CELL_DOWN);

    iub_lock_node(&rig->iub, only_node(), false);
    assert_indicated(true, 3);
    rig_run(rig, 3000);
    assert_true(count_in(&rig->texts, MATCHING("l3", .from_us = silent_us)) > 0);
    assert_passes(w);
}

TEST(a_cells_own_lock_and_its_nodes_are_apart)
{
    start_rig("", VECTOR_ENB);
    assert_indicated(true, 3);
    struct warning *w = write_as(INTERFACE_SBCAP, text(4371, 1, 1, 1, 100));
    iub_lock(&rig->iub, cell("l1"), true);
    iub_lock(&rig->iub, cell("l2"), true);
    assert_indicated(false, 2);
    iub_lock_node(&rig->iub, only_node(), true);
    assert_indicated(false, 1);
    iub_lock(&rig->iub, cell("l2"), false);
    assert_false(cell("l2")->on_air);

    iub_restart_node(&rig->iub, only_node(), true);
    assert_indicated(true, 2);
    assert_false(cell("l1")->on_air);
    iub_lock(&rig->iub, cell("l1"), false);
    assert_indicated(true, 1);
    assert_int_equal(warning_record(w, cell("l1"))->state, RECORD_FORGOTTEN);
}

TEST(the_order_and_not_the_configuration_says_what_a_restart_loses)
{
    for (int i = 0; i < 4; i++) {
        bool loses_data = i & 1;
        start_rig(i & 2 ? FORGET : "", UMTS_SECTORS);
        const struct warning *cbcs = write_as(INTERFACE_SABP, text(50, 1, 1, 2, 0));
        const struct warning *own = write_as(INTERFACE_REST, text(51, 1, 1, 2, 0));
        cell("u1")->data_kept = true;
        rig_run(rig, 3000);
        iub_restart_node(&rig->iub, only_node(), loses_data);
        int64_t from_us = rig->now_us + 200 * MS_US;
        rig_run(rig, 6000);
        assert_int_equal(cell("u1")->data_kept, !loses_data);
        assert_int_equal(warning_state(cbcs), loses_data ? RECORD_FORGOTTEN : RECORD_ACTIVE);
        assert_int_equal(count_in(&rig->texts, MATCHING(.id = 50, .from_us = from_us)) > 0,
                         !loses_data);
        assert_int_equal(own->active, 2);
        assert_true(count_in(&rig->texts, MATCHING(.id = 51, .from_us = from_us)) > 0);
    }
}

TEST(a_warning_that_a_restart_cut_short_passes_only_if_it_is_reloaded)
{
    for (int reloads = 0; reloads < 2; reloads++) {
        start_rig("", VECTOR_ENB);
        assert_indicated(true, 3);
        struct asking asking = {INTERFACE_SBCAP, with_text(primary(4352, 1), 1, 2, 100),
                                "l1 l2 l3"};
        const struct warning *w = rig_ask(rig, asking).warning;
        rig_run(rig, 300);
        iub_restart_node(&rig->iub, only_node(), true);
        assert_indicated(true, 3);
        asking.enb = ENB;
        if (reloads)
            assert_ptr_equal(rig_ask(rig, asking).warning, w);
        rig_run(rig, 11000);
        assert_int_equal(!findings_get(&w->findings, FINDING_NO_RELOAD), reloads);
        if (reloads)
            assert_delivered(w);
        else
            assert_missed(w, NULL, "has not been reloaded");
    }
}

TEST(a_pass_lapses_while_a_cell_is_left_without_its_warning)
{
    start_rig("", VECTOR_ENB);
    assert_indicated(true, 3);
    struct asking asking = {INTERFACE_SBCAP, text(50, 1, 1, 2, 100), "l1 l2 l3", ENB};
    const struct warning *w = rig_ask(rig, asking).warning;
    for (int loses_data = 0; loses_data < 2; loses_data++) {
        rig_run(rig, 6000);
        assert_passes(w);
        iub_restart_node(&rig->iub, only_node(), loses_data);
        assert_indicated(true, 3);
        rig_run(rig, 11000);
        assert_non_null(findings_get(&w->findings, FINDING_NO_RELOAD));
        assert_int_equal(judged(w), loses_data ? VERDICT_MISSED : VERDICT_PASS);
    }
    rig_ask(rig, asking);
    assert_passes(w);
}

/* Whatever the restart interrupts, and however soon the next warning follows it. */
TEST(the_next_warning_passes_after_a_restart_at_any_moment)
{
    static const char *const profiles[] = {
        "", PROFILE "ctch = on_demand\nsi_wait_ms = 1200\nnb = T/8\nsi_max_octets = 58\n",
        PROFILE "ctch_schedule = yes\nhs_common = yes\nhs_paging = yes\nduplex = tdd\n"};
    uint64_t seed = 1;
    for (int round = 0; round < 48; round++) {
        bool is_lte = round & 1;
        start_rig(profiles[round % COUNT(profiles)], is_lte ? LTE_CELL : UMTS_CELL);
        enum interface interface = is_lte ? INTERFACE_SBCAP : INTERFACE_SABP;
        write_as(interface, with_text(primary(4352, 0x10), 3, 2, 100));
        rig_run(rig, random_below(&seed, 7000));
        if (random_below(&seed, 2)) {
            iub_lock_node(&rig->iub, only_node(), true);
            rig_run(rig, random_below(&seed, 2000));
        }
        iub_restart_node(&rig->iub, only_node(), true);
        rig_run(rig, random_below(&seed, 2) ? 0 : random_below(&seed, 1000));
        const struct warning *next = write_as(interface, with_text(primary(4353, 0x20), 2, 2, 1));
        rig_run(rig, 15000);
        assert_delivered(next);
        assert_passes(next);
    }
}

RUN_TESTS(T(a_locked_node_is_silent_even_after_it_reconnects),
          T(a_cells_own_lock_and_its_nodes_are_apart),
          T(the_order_and_not_the_configuration_says_what_a_restart_loses),
          T(a_warning_that_a_restart_cut_short_passes_only_if_it_is_reloaded),
          T(a_pass_lapses_while_a_cell_is_left_without_its_warning),
          T(the_next_warning_passes_after_a_restart_at_any_moment))
