/* What peers are owed, and when it has arrived: a link that the test acknowledges and ends, on the
 * rig's virtual clock. */
#include "cbc_if/hosts.h"
#include "proto/core/sbcap.h"
#include "tests/support/support.h"

#define TWO_CELLS LTE_CELL "l2,lte,enb,001-01,,,1,0x19B02,,\n"
#define LTE_RESTART "PWS RESTART INDICATION for 1 cells of enb"
#define DATA_LOST "RESTART, data lost, for 1 areas"
#define AGAIN ", sent again"

static struct news news;
static struct telling telling;
static bool acknowledges;
static uint64_t sent_count; /* which also numbers the history */
static char last_sent[SUMMARY_SIZE];

static struct exchange begin(void *user)
{
    return (struct exchange){.interface = news.interface, .arrival_us = rig->now_us};
}

static uint64_t note_sent(void *user, struct exchange *x)
{
    assert_int_equal(x->answer_count, 1);
    memcpy(last_sent, x->summary, sizeof last_sent);
    exchange_free(x);
    return ++sent_count;
}

static bool is_acknowledged(void *user)
{
    return acknowledges;
}

static void publish(struct cell *cell)
{
    indications_owe(&cell, 1);
    news_add(&news, cell);
}

static int64_t turn(void)
{
    telling.cleared_number = news.last_number;
    int64_t next_us = telling_run(&telling, rig->now_us);
    while (!news_settle(&news, telling.debt.arrived_number, rig->now_us))
        continue;
    return next_us;
}

static void run(int64_t us)
{
    turn();
    for (int64_t until_us = rig->now_us + us; rig->now_us < until_us; turn())
        rig_run(rig, 10);
}

/* The link is up, every cell is in the news, and nothing has been sent. */
static void start(enum interface interface, const char *cells)
{
    start_rig("[nodeb]\nphones = none\n", cells);
    news = (struct news){.network = &rig->network, .interface = interface};
    telling =
        (struct telling){.host = {NULL, begin, note_sent, is_acknowledged}, &news, &rig->reloads};
    acknowledges = true;
    sent_count = 0;
    for (size_t i = 0; i < rig->network.cell_count; i++)
        publish(rig->network.cells[i]);
    telling_start(&telling);
}

static int end(void **state)
{
    telling_end(&telling, false, rig->now_us);
    news_free(&news);
    return end_rig(state);
}

static void reconnect(bool in_order)
{
    telling_end(&telling, in_order, rig->now_us);
    telling_start(&telling);
}

static struct cell *first_cell(void)
{
    return rig->network.cells[0];
}

static void set_locked(struct cell *cell, bool locked)
{
    iub_lock(&rig->iub, cell, locked);
    publish(cell);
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
    assert_true(telling_is_stuck(&telling, 19 * SECOND_US, rig->now_us));
    acknowledges = true;
    rig->network.owed_changed = false;
    run(ARRIVAL_US - FRAME_US);
    assert_true(first_cell()->indications_owed & OWED_TO_CBCS);
    assert_false(first_cell()->data_kept || rig->network.owed_changed);
    run(FRAME_US);
    assert_int_equal(first_cell()->indications_owed, OWED_IF_DOWN);
    assert_true(first_cell()->data_kept && rig->network.owed_changed && telling_is_done(&telling));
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

TEST(a_peer_that_always_resets_is_told_ever_less_often)
{
    start(INTERFACE_SABP, UMTS_CELL);
    for (int64_t until_us = rig->now_us + 60 * SECOND_US; rig->now_us < until_us;) {
        run(2 * FRAME_US);
        reconnect(false);
    }
    assert_int_equal(sent_count, 12); /* after 0, 0.1, 0.3 ... 12.7 s, and then every 10 s */
    assert_false(first_cell()->data_kept);
}

TEST(a_second_restart_is_not_paid_by_the_first_indication)
{
    start(INTERFACE_SABP, UMTS_CELL);
    run(SECOND_US);
    restart(first_cell());
    run(ARRIVAL_US - SECOND_US + 5 * FRAME_US);
    assert_true(telling.debt.arrived_number > 0 && first_cell()->indications_owed & OWED_TO_CBCS);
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

TEST(news_that_waited_for_the_store_is_not_sent_if_the_cell_has_changed_again)
{
    start(INTERFACE_SBCAP, LTE_CELL);
    uint64_t waiting_number = news.last_number;
    set_locked(first_cell(), true);
    telling.cleared_number = waiting_number;
    telling_run(&telling, rig->now_us);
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
    const struct warning *w = write_text("l1").warning;
    rig_run(rig, 1000);
    restart(first_cell());
    run(SECOND_US);
    if (is_reloaded)
        write_text("l1");
    reconnect(false);
    return w;
}

TEST(no_reload_is_found_on_the_indication_that_arrived)
{
    const struct warning *w = lose_a_restart_indication(false);
    rig_run(rig, 30000); /* the CBC is away */
    assert_int_equal(finding_bits(&w->findings) & FOUND(NO_RELOAD), 0);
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

TEST(the_news_does_not_grow_with_the_number_of_changes)
{
    start(INTERFACE_SBCAP, TWO_CELLS);
    for (int i = 0; i < 1000; i++)
        publish(first_cell());
    assert_in_range(news.count, 2, 4);
    for (unsigned i = 3; i < 30; i++) { /* a CBC that never comes, and a cell list that moves on */
        char cells[128];
        snprintf(cells, sizeof cells, LTE_CELL "l2,lte,enb,001-01,,,1,0x19B%02X,,\n", i);
        rig_reload(rig, "", cells);
        publish(rig->network.cells[1]);
        news_prune(&news, 5);
    }
    assert_int_equal(news.count, 2 + 5);
    run(ARRIVAL_US + SECOND_US);
    news_prune(&news, 5);
    assert_int_equal(news.count, 2);
}

TEST(many_nodes_are_told_in_slices_and_no_faster_than_the_peer_takes_them)
{
    const unsigned nodes = WINDOW_FLIGHTS + 100;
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
    assert_int_equal(sent_count, WINDOW_FLIGHTS);
    rig_run(rig, WINDOW_US / MS_US);
    while (turn() == rig->now_us)
        continue;
    assert_int_equal(sent_count, nodes);
}

/* For l1 and l2, as they were when the request was answered. */
static struct receipt *receipt_of(uint8_t procedure, enum ap_field list, const struct warning *w)
{
    struct ap_item cells[] = {{first_cell()->config.id}, {rig->network.cells[1]->config.id}};
    struct exchange x = {
        .interface = INTERFACE_SBCAP, .message_id = 4371, .serial = 1, .warning_id = w->id};
    struct ap_pdu pdu;
    ap_start(&pdu, &sbcap, AP_INITIATING, procedure);
    ap_set(&pdu, AP_MESSAGE_ID)->number = x.message_id;
    ap_set(&pdu, AP_SERIAL)->number = x.serial;
    ap_set_list(&pdu, list, cells, COUNT(cells));
    assert_true(exchange_answer(&x, &pdu));
    struct receipt *receipt = receipt_new(&x, 0);
    exchange_free(&x);
    return receipt;
}

TEST(a_receipt_names_only_cells_of_which_it_is_still_true)
{
    start(INTERFACE_SBCAP, TWO_CELLS);
    const struct warning *w = write_text("l1 l2").warning;
    uint64_t asked_number = news.last_number;
    struct receipt *written = receipt_of(SBCAP_WRITE_REPLACE_INDICATION, AP_COMPLETED, w),
                   *stopped = receipt_of(SBCAP_STOP_INDICATION, AP_CANCELLED, w);
    assert_int_equal(receipt_correct(written, &rig->network, 0), RECEIPT_TRUE);
    set_locked(first_cell(), true);
    assert_int_equal(receipt_correct(written, &rig->network, asked_number), RECEIPT_CORRECTED);
    rig_ask(rig, (struct asking){INTERFACE_SBCAP, w->payload->message, "l1 l2", .stop = true});
    /* The first time, the answer to that stop is still to follow it. */
    assert_int_equal(receipt_correct(written, &rig->network, asked_number), RECEIPT_TRUE);
    assert_int_equal(receipt_correct(written, &rig->network, 0), RECEIPT_EMPTIED);
    assert_int_equal(receipt_correct(stopped, &rig->network, 0), RECEIPT_TRUE);
    write_text("l2");
    assert_int_equal(receipt_correct(stopped, &rig->network, 0), RECEIPT_CORRECTED);
    receipt_free(written);
    receipt_free(stopped);
}

struct caller {
    struct stay stay;
    struct debt debt;
};

/* Returns the number after which it is told. */
static uint64_t join(struct hosts *hosts, const char *peer, struct caller *caller, int64_t at_s)
{
    hosts_join(hosts, peer, &caller->stay, &caller->debt, at_s * SECOND_US);
    return caller->debt.arrived_number;
}

static void leave(struct caller *caller, uint64_t arrived_number, int64_t at_s)
{
    caller->debt.arrived_number = arrived_number;
    host_leave(&caller->stay, at_s * SECOND_US);
}

TEST(cbcs_on_one_host_each_get_what_any_may_lack)
{
    struct hosts hosts = {0};
    struct caller a, b, elsewhere;
    join(&hosts, "127.0.0.1:1", &a, 0);
    a.debt.arrived_number = 5;
    assert_int_equal(join(&hosts, "127.0.0.1:2", &b, 1), 5);
    assert_int_equal(join(&hosts, "127.0.0.10:1", &elsewhere, 1), 0);
    leave(&elsewhere, 20, 2);
    leave(&a, 7, 2);
    leave(&b, 9, 3);
    assert_int_equal(hosts_arrived_number(&hosts), 7);
    assert_int_equal(join(&hosts, "127.0.0.1:3", &b, 4), 7);
    leave(&b, 30, 5);
    assert_int_equal(join(&hosts, "127.0.0.1:4", &b, 6), 7); /* it may be the other */
    leave(&b, 40, 6 + REJOIN_US / SECOND_US);
    assert_int_equal(join(&hosts, "127.0.0.1:5", &b, 100), 40);
    assert_int_equal(hosts_arrived_number(&hosts), 20);
    hosts_free(&hosts);
}

TEST(hosts_and_their_receipts_are_bounded)
{
    struct hosts hosts = {0};
    struct caller caller;
    char peer[ADDRESS_TEXT_SIZE];
    for (int i = 0; i <= HOSTS_MAX; i++) {
        snprintf(peer, sizeof peer, "127.0.1.%d:1", i);
        join(&hosts, peer, &caller, i);
        leave(&caller, 5, i);
    }
    assert_null(hosts_find(&hosts, "127.0.1.0:1"));
    assert_int_equal(join(&hosts, "127.0.1.1:1", &caller, 200), 5);
    for (uint16_t serial = 1; serial <= 10; serial++) {
        size_t size = RECEIPTS_OCTETS_MAX / 3;
        struct receipt receipt = {.pdu = {new_zeroed(size, 1), size}, .serial = serial};
        host_keep_receipt(caller.stay.host, new_copy(&receipt, sizeof receipt));
    }
    struct receipt *oldest = host_take_receipt(&caller.stay);
    assert_int_equal(oldest->serial, 9);
    receipt_free(oldest);
    hosts_free(&hosts);
}

#define ON_A_LINK(name) cmocka_unit_test_teardown(name, end)

RUN_TESTS(ON_A_LINK(it_arrives_once_the_link_has_outlasted_its_acknowledgement),
          ON_A_LINK(an_end_in_order_counts_only_for_what_was_acknowledged),
          ON_A_LINK(a_peer_that_always_resets_is_told_ever_less_often),
          ON_A_LINK(a_second_restart_is_not_paid_by_the_first_indication),
          ON_A_LINK(a_failure_counts_against_the_cbc_only_once_it_has_arrived),
          ON_A_LINK(news_that_waited_for_the_store_is_not_sent_if_the_cell_has_changed_again),
          ON_A_LINK(no_reload_is_found_on_the_indication_that_arrived),
          ON_A_LINK(a_lost_indication_does_not_end_the_wait_of_its_repeat),
          ON_A_LINK(one_reload_answers_an_indication_and_its_repeat),
          ON_A_LINK(the_news_does_not_grow_with_the_number_of_changes),
          ON_A_LINK(many_nodes_are_told_in_slices_and_no_faster_than_the_peer_takes_them),
          ON_A_LINK(a_receipt_names_only_cells_of_which_it_is_still_true),
          T(cbcs_on_one_host_each_get_what_any_may_lack), T(hosts_and_their_receipts_are_bounded))
