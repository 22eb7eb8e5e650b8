/* What follows from several requests together: findings, reloads, and one warning for many copies.
 */
#include "tests/support/support.h"

#include "iub/changes.h"

#define TWO_ENBS LTE_CELL "l2,lte,enb2,001-01,,,1,0x19C01,,\n"
#define FORGET "after_restart = forget\n"

static struct outcome by_sbcap(struct message m)
{
    return rig_ask(rig, (struct asking){INTERFACE_SBCAP, m, "l1"});
}

static struct outcome by_sabp(struct message m, uint16_t old_serial)
{
    return rig_ask(rig, (struct asking){INTERFACE_SABP, m, "u1", .old_serial = old_serial});
}

static struct outcome reload(struct message m)
{
    return rig_ask(rig, (struct asking){INTERFACE_SBCAP, m, "l1", "enb"});
}

static uint64_t stop(struct message m)
{
    return rig_ask(rig, (struct asking){INTERFACE_SBCAP, m, "l1", .stop = true}).findings;
}

static void start_told(const char *settings, const char *cells)
{
    start_rig(settings, cells);
    assert_true(rig_indicate(rig, INTERFACE_SBCAP, "enb", &(struct indication){0}));
}

static void come_back(void)
{
    struct indication indication;
    wire_connect(rig_wire(rig, "enb"));
    rig_run(rig, 300);
    assert_true(rig_indicate(rig, INTERFACE_SBCAP, "enb", &indication) && indication.restart);
}

static void restart(void)
{
    wire_cut(rig_wire(rig, "enb"));
    come_back();
}

TEST(an_update_needs_a_stop_and_the_next_update_number)
{
    start_rig("", LTE_CELL);
    assert_int_equal(by_sbcap(text(4371, 0x4010, 1, 5, 0)).findings, 0);
    assert_int_equal(by_sbcap(text(4371, 0x4011, 2, 5, 0)).findings, FOUND(OLD_VERSION_ON_AIR));
    assert_int_equal(stop(text(4371, 0x4010, 1, 5, 0)) | stop(text(4371, 0x4011, 1, 5, 0)), 0);
    assert_int_equal(by_sbcap(text(4371, 0x4012, 3, 5, 0)).findings, 0);
    assert_int_equal(by_sbcap(text(4371, 0x4015, 4, 5, 0)).findings,
                     FOUND(OLD_VERSION_ON_AIR) | FOUND(UPDATE_NUMBER));
    assert_int_equal(stop(text(4371, 0x4020, 1, 5, 0)), FOUND(WRONG_SERIAL));
}

TEST(one_serial_number_is_one_message)
{
    start_rig("", LTE_CELL);
    struct message m = with_text(primary(4352, 0x10), 1, 5, 50);
    m.warning_type = 0x0180;
    const struct warning *w = by_sbcap(m).warning;
    struct outcome same = by_sbcap(m);
    assert_true(same.warning == w && !same.findings);
    assert_int_equal(by_sbcap(with_text(m, 1, 9, 50)).findings, FOUND(TIMING_IGNORED));
    assert_int_equal(by_sbcap(with_text(m, 2, 5, 50)).findings, FOUND(CHANGED_TEXT));
    struct message quiet = m;
    quiet.warning_type = 0;
    assert_true(by_sbcap(quiet).findings & FOUND(CHANGED_TYPE));
    rig_run(rig, 8000);
    stop(m);
    struct outcome reused = by_sbcap(m);
    rig_run(rig, 15000);
    assert_int_equal(reused.findings, FOUND(SERIAL_REUSED));
    assert_missed(reused.warning, "idle", "duplicate");
}

TEST(sabp_references)
{
    start_rig("", UMTS_CELL);
    assert_int_equal(by_sabp(text(50, 0x10, 1, 5, 0), 0).findings, 0);
    assert_int_equal(by_sabp(text(50, 0x11, 2, 5, 0), 0).findings, FOUND(REFERENCE_IN_USE));
    assert_int_equal(by_sabp(text(50, 0x21, 2, 5, 0), 0x20).findings, FOUND(WRONG_SERIAL));
    assert_int_equal(by_sabp(text(50, 0x11, 2, 5, 0), 0x10).findings, 0);
    wire_cut(rig->wires);
    rig->network.cells[0]->failure_indicated_us = rig->now_us;
    assert_int_equal(by_sabp(text(51, 0x10, 1, 5, 0), 0).findings, 0); /* they have crossed */
    rig_run(rig, 2000);
    assert_int_equal(by_sabp(text(52, 0x10, 1, 5, 0), 0).findings, FOUND(WRITE_AFTER_FAILURE));
}

TEST(a_reload_in_time_earns_nothing_and_is_the_same_warning)
{
    for (int forget = 0; forget < 2; forget++) {
        start_told(forget ? FORGET : "", LTE_CELL);
        const struct warning *w = by_sbcap(text(4371, 1, 1, 5, 20)).warning;
        rig_run(rig, 8000);
        restart();
        assert_int_equal(warning_state(w), forget ? RECORD_FORGOTTEN : RECORD_ACTIVE);
        rig_run(rig, 9000);
        struct outcome again = reload(text(4371, 1, 1, 5, 17));
        rig_run(rig, 20000);
        assert_true(again.warning == w && w->active && !w->next);
        assert_int_equal(again.findings | finding_bits(&w->findings) | rig->unanswered, 0);
        assert_passes(w);
    }
}

TEST(a_missing_reload_is_found_after_10_s)
{
    for (int forget = 0; forget < 2; forget++) {
        start_told(forget ? FORGET : "", LTE_CELL);
        const struct warning *lasting = by_sbcap(text(4371, 1, 1, 5, 0)).warning,
                             *stopped = by_sbcap(text(4372, 1, 1, 5, 0)).warning,
                             *by_rest = write_all(text(4373, 1, 1, 5, 0)).warning;
        rig_run(rig, 1000);
        restart();
        stop(stopped->payload->message);
        rig_run(rig, 9900);
        assert_int_equal(rig->unanswered, 0);
        rig_run(rig, 200);
        assert_int_equal(rig->unanswered, rig->indications);
        assert_int_equal(finding_bits(&lasting->findings), FOUND(NO_RELOAD));
        assert_int_equal(stopped->findings.count + by_rest->findings.count, 0);
        assert_int_equal(warning_state(stopped), RECORD_KILLED);
        assert_true(by_rest->active);
        assert_int_equal(judged(lasting), forget ? VERDICT_MISSED : VERDICT_PASS);
    }
}

TEST(a_reload_names_its_enb)
{
    start_told("", LTE_CELL);
    by_sbcap(text(4371, 1, 1, 5, 0));
    rig_run(rig, 1000);
    restart();
    assert_int_equal(by_sbcap(text(4371, 1, 1, 5, 0)).findings, FOUND(RELOAD_WITHOUT_ENB));
}

TEST(a_cell_that_was_down_joins_the_warning_by_its_reload)
{
    start_told("", TWO_ENBS);
    struct message m = text(4371, 1, 1, 5, 0);
    wire_cut(rig_wire(rig, "enb"));
    const struct warning *w = rig_ask(rig, (struct asking){INTERFACE_SBCAP, m, "l1 l2"}).warning;
    rig_run(rig, 10000);
    assert_missed(w, "idle", "node is down");
    come_back();
    assert_ptr_equal(reload(m).warning, w);
    rig_run(rig, 10000);
    assert_passes(w);
    rig_ask(rig, (struct asking){INTERFACE_SBCAP, m, "l1 l2", .stop = true});
    assert_int_equal(rig->network.active_warnings, 0);
}

TEST(a_warning_that_has_ended_lends_its_result_to_no_other)
{
    start_told("", LTE_CELL);
    struct message m = text(4371, 1, 1, 0, 1);
    const struct warning *first = by_sbcap(m).warning;
    rig_run(rig, 20000);
    assert_passes(first);
    wire_cut(rig->wires);
    assert_null(by_sbcap(m).warning);
    come_back();
    assert_ptr_not_equal(reload(m).warning, first);
}

TEST(an_indication_names_only_cells_that_changed)
{
    struct indication indication;
    start_told("", LTE_CELL "l2,lte,enb,001-01,,,1,0x19B02,,\nl3,lte,enb,001-01,,,1,0x19B03,,\n");
    struct cell **cells = rig->network.cells;
    iub_lock(&rig->iub, cells[0], true);
    iub_lock(&rig->iub, cells[1], true);
    iub_lock(&rig->iub, cells[1], false);
    for (size_t i = 0; i < 2; i++) {
        assert_true(rig_indicate(rig, INTERFACE_SBCAP, "enb", &indication));
        assert_true(indication.restart == i && indication.count == 1 &&
                    indication.cells[0] == cells[i]);
    }
    assert_false(rig_indicate(rig, INTERFACE_SBCAP, "enb", &indication));
}

RUN_TESTS(T(an_update_needs_a_stop_and_the_next_update_number), T(one_serial_number_is_one_message),
          T(sabp_references), T(a_reload_in_time_earns_nothing_and_is_the_same_warning),
          T(a_missing_reload_is_found_after_10_s), T(a_reload_names_its_enb),
          T(a_cell_that_was_down_joins_the_warning_by_its_reload),
          T(a_warning_that_has_ended_lends_its_result_to_no_other),
          T(an_indication_names_only_cells_that_changed))
