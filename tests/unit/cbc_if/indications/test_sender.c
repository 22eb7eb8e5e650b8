/* What peers are owed, and when it has arrived: a link that the test acknowledges and ends, on the
 * rig's virtual clock. */
#include "cbc_if/indications/owed.h"
#include "cbc_if/indications/sender.h"
#include "cbc_if/sbcap/correction.h"
#include "iub/changes.h"
#include "proto/core/sbcap.h"
#include "tests/support/support.h"

#define TWO_CELLS LTE_CELL "l2,lte,enb,001-01,,,1,0x19B02,,\n"
#define LTE_RESTART "PWS RESTART INDICATION for 1 cells of enb"
#define DATA_LOST "RESTART, data lost, for 1 areas"
#define AGAIN ", sent again"

static struct change_list changes;
static struct indication_sender sender;
static bool acknowledges;
static uint64_t sent_count; /* which also numbers the history */
static char last_sent[SUMMARY_SIZE];

static struct exchange begin(void *user)
{
    return (struct exchange){.interface = changes.interface, .arrival_us = rig->now_us};
}

static uint64_t note_sent(void *user, struct exchange *exchange)
{
    assert_int_equal(exchange->answer_count, 1);
    memcpy(last_sent, exchange->summary, sizeof last_sent);
    exchange_free(exchange);
    return ++sent_count;
}

static bool is_acknowledged(void *user)
{
    return acknowledges;
}

static void add_change(struct cell *cell)
{
    indications_mark_owed(&cell, 1);
    change_list_add(&changes, cell);
}

static int64_t turn(void)
{
    sender.sendable_number = changes.last_number;
    int64_t next_us = sender_run(&sender, rig->now_us);
    while (!change_list_note_arrival(&changes, sender.progress.arrived_number, rig->now_us))
        continue;
    return next_us;
}

static void run(int64_t us)
{
    turn();
    for (int64_t until_us = rig->now_us + us; rig->now_us < until_us; turn())
        rig_run(rig, 10);
}

/* The link is up, every cell is in the change list, and nothing has been sent. */
static void start(enum interface interface, const char *cells)
{
    start_rig("[nodeb]\nphones = none\n", cells);
    changes = (struct change_list){.network = &rig->network, .interface = interface};
    sender = (struct indication_sender){
        .link = {NULL, begin, note_sent, is_acknowledged}, &changes, &rig->reloads};
    acknowledges = true;
    sent_count = 0;
    for (size_t i = 0; i < rig->network.cell_count; i++)
        add_change(rig->network.cells[i]);
    sender_start(&sender);
}

static int end(void **state)
{
    sender_stop(&sender, false, rig->now_us);
    change_list_free(&changes);
    return end_rig(state);
}

static void reconnect(bool in_order)
{
    sender_stop(&sender, in_order, rig->now_us);
    sender_start(&sender);
}

static struct cell *first_cell(void)
{
    return rig->network.cells[0];
}

static void set_locked(struct cell *cell, bool locked)
{
    iub_lock(&rig->iub, cell, locked);
    add_change(cell);
}

static void restart(struct cell *cell)
{
    set_locked(cell, true);
    set_locked(cell, false);
}

TEST(it_arrives_once_the_link_has_outlasted_its_acknowledgement)
{
    start(INTERFACE_SABP, UMTS_CELL);
    acknowledges = false;
    run(20 * SECOND_US);
    assert_string_equal(last_sent, DATA_LOST);
    assert_true(sender_is_stuck(&sender, 19 * SECOND_US, rig->now_us));
    acknowledges = true;
    rig->network.cell_states_changed = false;
    run(ARRIVAL_US - FRAME_US);
    assert_true(first_cell()->indications_owed & OWED_TO_CBCS);
    assert_false(first_cell()->data_kept || rig->network.cell_states_changed);
    run(FRAME_US);
    assert_int_equal(first_cell()->indications_owed, OWED_IF_DOWN);
    assert_true(first_cell()->data_kept && rig->network.cell_states_changed &&
                sender_is_done(&sender));
    reconnect(false);
    run(RETRY_MAX_US);
    assert_int_equal(sent_count, 1);
}

TEST(an_end_in_order_counts_only_for_what_was_acknowledged)
{
    start(INTERFACE_SABP, UMTS_CELL);
    acknowledges = false;
    turn();
    reconnect(true);
    run(RETRY_MIN_US);
    assert_string_equal(last_sent, DATA_LOST AGAIN);
    assert_false(first_cell()->data_kept);
    acknowledges = true;
    reconnect(true);
    turn();
    assert_true(first_cell()->data_kept);
}

TEST(a_peer_that_always_resets_gets_repeats_ever_less_often)
{
    start(INTERFACE_SABP, UMTS_CELL);
    for (int64_t until_us = rig->now_us + 60 * SECOND_US; rig->now_us < until_us;) {
        run(2 * FRAME_US);
        reconnect(false);
    }
    assert_int_equal(sent_count, 12); /* after 0, 0.1, 0.3 ... 12.7 s, and then every 10 s */
    assert_false(first_cell()->data_kept);
}

TEST(a_second_restart_is_still_owed_when_the_first_has_arrived)
{
    start(INTERFACE_SABP, UMTS_CELL);
    run(SECOND_US);
    restart(first_cell());
    run(ARRIVAL_US - SECOND_US + 5 * FRAME_US);
    assert_true(sender.progress.arrived_number > 0 &&
                first_cell()->indications_owed & OWED_TO_CBCS);
    reconnect(false);
    run(RETRY_MIN_US);
    assert_int_equal(sent_count, 3);
    assert_string_equal(last_sent, DATA_LOST AGAIN);
}

TEST(a_failure_counts_against_the_cbc_only_once_it_has_arrived)
{
    start(INTERFACE_SABP, UMTS_CELL);
    set_locked(first_cell(), true);
    run(SECOND_US);
    assert_string_equal(last_sent, "FAILURE for 1 areas");
    reconnect(false);
    assert_int_equal(first_cell()->failure_indicated_us, 0);
    run(ARRIVAL_US + SECOND_US);
    assert_true(first_cell()->failure_indicated_us > 0 && !first_cell()->indications_owed);
}

TEST(a_change_that_waited_for_the_store_is_not_sent_if_the_cell_has_changed_again)
{
    start(INTERFACE_SBCAP, LTE_CELL);
    uint64_t waiting_number = changes.last_number;
    set_locked(first_cell(), true);
    sender.sendable_number = waiting_number;
    sender_run(&sender, rig->now_us);
    assert_int_equal(sent_count, 0);
    turn();
    assert_string_equal(last_sent, "PWS FAILURE INDICATION for 1 cells of enb");
}

static struct outcome write_text(const char *cells)
{
    return rig_ask(rig, (struct asking){INTERFACE_SBCAP, text(4371, 1, 1, 5, 1000), cells, "enb"});
}

/* A warning is on the air, its cell has restarted, and the link is aborted after the indication. */
static const struct warning *lose_a_restart_indication(bool is_reloaded)
{
    start(INTERFACE_SBCAP, LTE_CELL);
    const struct warning *warning = write_text("l1").warning;
    rig_run(rig, 1000);
    restart(first_cell());
    run(SECOND_US);
    if (is_reloaded)
        write_text("l1");
    reconnect(false);
    return warning;
}

TEST(no_reload_is_found_on_the_indication_that_arrived)
{
    const struct warning *warning = lose_a_restart_indication(false);
    rig_run(rig, 30000); /* the CBC is away */
    assert_int_equal(finding_bits(&warning->findings) & FOUND(NO_RELOAD), 0);
    run(RELOAD_US - SECOND_US);
    assert_string_equal(last_sent, LTE_RESTART AGAIN);
    assert_int_equal(rig->unanswered, 0);
    run(2 * SECOND_US);
    assert_int_equal(rig->unanswered, 2);
}

TEST(a_lost_indication_does_not_end_the_wait_of_its_repeat)
{
    lose_a_restart_indication(false);
    run(RELOAD_US + SECOND_US);
    assert_int_equal(rig->unanswered, 2);
}

TEST(one_reload_answers_an_indication_and_its_repeat)
{
    lose_a_restart_indication(true);
    run(2 * RELOAD_US);
    assert_int_equal(sent_count, 2);
    assert_int_equal(rig->unanswered, 0);
}

TEST(the_change_list_does_not_grow_with_the_number_of_changes)
{
    start(INTERFACE_SBCAP, TWO_CELLS);
    for (int i = 0; i < 1000; i++)
        add_change(first_cell());
    assert_in_range(changes.count, 2, 4);
    for (unsigned i = 3; i < 30; i++) { /* a CBC that never comes, and a cell list that moves on */
        char cells[128];
        snprintf(cells, sizeof cells, LTE_CELL "l2,lte,enb,001-01,,,1,0x19B%02X,,\n", i);
        rig_reload(rig, "", cells);
        add_change(rig->network.cells[1]);
        change_list_prune(&changes, 5);
    }
    assert_int_equal(changes.count, 2 + 5);
    run(ARRIVAL_US + SECOND_US);
    change_list_prune(&changes, 5);
    assert_int_equal(changes.count, 2);
}

TEST(many_nodes_are_indicated_in_slices_and_no_faster_than_the_peer_takes_them)
{
    const unsigned nodes = WINDOW_SETS + 100;
    char *cells = new_zeroed(nodes, 64), *at = cells;
    for (unsigned i = 1; i <= nodes; i++)
        at += sprintf(at, "l%u,lte,e%u,001-01,,,1,%u,,\n", i, i, i << 8);
    start(INTERFACE_SBCAP, cells);
    free(cells);
    acknowledges = false;
    turn();
    assert_in_range(sent_count, 1, 16);
    while (turn() == rig->now_us)
        continue;
    assert_int_equal(sent_count, WINDOW_SETS);
    rig_run(rig, WINDOW_US / MS_US);
    while (turn() == rig->now_us)
        continue;
    assert_int_equal(sent_count, nodes);
}

/* For l1 and l2, as they were when the request was answered. */
static struct warning_indication *warning_indication_of(uint8_t procedure, enum ap_field list,
                                                        const struct warning *warning)
{
    struct ap_item cells[] = {{first_cell()->config.id}, {rig->network.cells[1]->config.id}};
    struct exchange exchange = {
        .interface = INTERFACE_SBCAP, .message_id = 4371, .serial = 1, .warning_id = warning->id};
    struct ap_pdu pdu;
    ap_start(&pdu, &sbcap, AP_INITIATING, procedure);
    ap_set(&pdu, AP_MESSAGE_ID)->number = exchange.message_id;
    ap_set(&pdu, AP_SERIAL)->number = exchange.serial;
    ap_set_list(&pdu, list, cells, COUNT(cells));
    assert_true(exchange_answer(&exchange, &pdu));
    struct warning_indication *indication = warning_indication_new(&exchange, exchange.answers[0]);
    exchange_free(&exchange);
    return indication;
}

TEST(a_warning_indication_names_only_cells_of_which_it_is_still_true)
{
    start(INTERFACE_SBCAP, TWO_CELLS);
    const struct warning *warning = write_text("l1 l2").warning;
    uint64_t asked_number = changes.last_number;
    struct warning_indication *written = warning_indication_of(SBCAP_WRITE_REPLACE_INDICATION,
                                                               AP_COMPLETED, warning),
                              *stopped = warning_indication_of(SBCAP_STOP_INDICATION, AP_CANCELLED,
                                                               warning);
    assert_int_equal(warning_indication_correct(written, &rig->network, 0), CORRECTION_NONE);
    set_locked(first_cell(), true);
    assert_int_equal(warning_indication_correct(written, &rig->network, asked_number),
                     CORRECTION_PARTIAL);
    rig_ask(rig,
            (struct asking){INTERFACE_SBCAP, warning->payload->message, "l1 l2", .stop = true});
    /* The first time, the answer to that stop is still to follow it. */
    assert_int_equal(warning_indication_correct(written, &rig->network, asked_number),
                     CORRECTION_NONE);
    assert_int_equal(warning_indication_correct(written, &rig->network, 0), CORRECTION_EMPTIED);
    assert_int_equal(warning_indication_correct(stopped, &rig->network, 0), CORRECTION_NONE);
    write_text("l2");
    assert_int_equal(warning_indication_correct(stopped, &rig->network, 0), CORRECTION_PARTIAL);
    warning_indication_free(written);
    warning_indication_free(stopped);
}

#define ON_A_LINK(name) cmocka_unit_test_teardown(name, end)

RUN_TESTS(ON_A_LINK(it_arrives_once_the_link_has_outlasted_its_acknowledgement),
          ON_A_LINK(an_end_in_order_counts_only_for_what_was_acknowledged),
          ON_A_LINK(a_peer_that_always_resets_gets_repeats_ever_less_often),
          ON_A_LINK(a_second_restart_is_still_owed_when_the_first_has_arrived),
          ON_A_LINK(a_failure_counts_against_the_cbc_only_once_it_has_arrived),
          ON_A_LINK(a_change_that_waited_for_the_store_is_not_sent_if_the_cell_has_changed_again),
          ON_A_LINK(no_reload_is_found_on_the_indication_that_arrived),
          ON_A_LINK(a_lost_indication_does_not_end_the_wait_of_its_repeat),
          ON_A_LINK(one_reload_answers_an_indication_and_its_repeat),
          ON_A_LINK(the_change_list_does_not_grow_with_the_number_of_changes),
          ON_A_LINK(many_nodes_are_indicated_in_slices_and_no_faster_than_the_peer_takes_them),
          ON_A_LINK(a_warning_indication_names_only_cells_of_which_it_is_still_true))
