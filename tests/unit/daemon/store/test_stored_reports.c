/* A delivery report reads the same after a restart, or else `unknown`. */
#include <errno.h>

#include "tests/unit/daemon/store/kept_reports.h"
#include "tests/unit/daemon/store/steps.h"

#include "daemon/store/evidence.h"
#include "iub/changes.h"

#define LTE_CELLS 0x3

static struct message alarm_with_text(uint16_t serial, uint32_t broadcasts)
{
    return with_text(primary(4352, serial), 1, 2, broadcasts);
}

/* The phones of the next run are new, and so would report it all again. */
static void restart_without_nodes(enum ending ending)
{
    host_end(ending);
    assert_true(host_start());
}

TEST(reports_that_have_settled_read_the_same_after_each_kind_of_restart)
{
    for (enum ending ending = ENDING_STOP; ending <= ENDING_POWER_CUT; ending++) {
        start_with(1, VALID_SIGNATURE "[phones secure]\nsecurity = yes\n");
        const struct warning *all[] = {
            host_write(with_security(alarm_with_text(0x10, 1)), ALL_CELLS, NULL), NULL, NULL};
        host_run(20000);
        iub_lock(&rig->iub, network_cell(&rig->network, "u2"), true);
        all[1] = host_write(with_text(primary(4353, 0x20), 2, 2, 1), ALL_CELLS, NULL);
        host_run(600);
        host_kill(all[1], ALL_CELLS);
        all[2] = host_write(endless(50, 0x30), LTE_CELLS, NULL);
        host_run(12000);
        struct noted_report noted[] = {report_note(all[0]), report_note(all[1]),
                                       report_note(all[2])};
        assert_true(noted[0].verdict == VERDICT_PASS && noted[1].verdict == VERDICT_MISSED &&
                    noted[2].verdict == VERDICT_PASS && all[2]->active);
        for (int lives = 0; lives < 2; lives++) {
            restart_without_nodes(ending);
            assert_report_kept(&noted[0]);
            assert_report_kept(&noted[1]);
            if (ending == ENDING_POWER_CUT) { /* a request that joined it may be missing */
                assert_int_equal(judged(report_warning(&noted[2])), VERDICT_UNKNOWN);
                break;
            }
            assert_report_kept(&noted[2]);
            host_run(300 + 8000 * lives);
            assert_report_kept(&noted[2]);
        }
        host_free(NULL);
    }
}

TEST(a_report_that_was_pending_is_unknown)
{
    for (enum ending ending = ENDING_STOP; ending <= ENDING_SIGKILL; ending++) {
        start_with(1, "");
        const struct warning *w = host_write(alarm_with_text(0x10, 0), ALL_CELLS, NULL);
        host_run(1100);
        struct noted_report noted = report_note(w);
        assert_true(noted.verdict == VERDICT_PENDING && w->reception);
        for (int lives = 0; lives < 2; lives++) {
            restart_without_nodes(ending);
            assert_int_equal(judged(report_warning(&noted)), VERDICT_UNKNOWN);
        }
        host_free(NULL);
    }
}

TEST(a_report_that_is_shown_is_stored_at_once)
{
    start_with(1, FEW_PHONES);
    const struct warning *w = host_write(alarm_with_text(0x10, 1), LTE_CELLS, NULL);
    while (judged(w) == VERDICT_PENDING)
        host_run(50);
    struct noted_report noted = report_note(w);
    assert_true(noted.verdict == VERDICT_PASS && w->unstored_reports);
    host_show_report(w);
    host_run(50);
    assert_false(host.unanswered);
    restart_without_nodes(ENDING_SIGKILL);
    assert_report_kept(&noted);
}

static struct noted_report stored_pass(unsigned cells)
{
    start_with(1, FEW_PHONES);
    const struct warning *w = host_write(endless(4371, 0x10), cells, NULL);
    host_run(6000);
    assert_true(judged(w) == VERDICT_PASS && !w->unstored_reports);
    return report_note(w);
}

TEST(a_stored_pass_does_not_speak_for_a_cell_that_is_added)
{
    struct noted_report noted = stored_pass(0x1);
    restart_after(ENDING_SIGKILL);
    struct warning *w = host_write(endless(4371, 0x10), LTE_CELLS, NULL);
    assert_true(w == report_warning(&noted) && judged(w) == VERDICT_PENDING);
    host_kill(w, LTE_CELLS);
    host_run(6000);
    assert_missed(w, NULL, "stopped before it reached them");
}

TEST(a_stored_pass_does_not_speak_for_a_cell_that_the_store_missed)
{
    struct noted_report noted = stored_pass(0x1);
    fail_disk(1, EIO);
    host_write(endless(4371, 0x10), LTE_CELLS, NULL);
    host_run(100);
    assert_true(!host.unanswered && host.store.failing);
    host_end(ENDING_SIGKILL);
    disk.error = 0;
    assert_true(host_start());
    assert_int_equal(judged(report_warning(&noted)), VERDICT_UNKNOWN);
}

TEST(a_stored_pass_does_not_speak_for_a_new_version)
{
    struct noted_report noted = stored_pass(LTE_CELLS);
    host_write(endless(4371, 0x11), LTE_CELLS, report_warning(&noted));
    host_run(100);
    restart_without_nodes(ENDING_SIGKILL);
    const struct warning *w = report_warning(&noted);
    struct noted_report now = report_note(w);
    assert_true(now.serial == 0x11 && now.cells[0].verdict == VERDICT_UNKNOWN);
    assert_int_equal(w->reception->content.size, 0);
}

TEST(a_stored_pass_does_not_speak_for_other_phones)
{
    struct noted_report noted = stored_pass(LTE_CELLS);
    host.settings = PROFILE "paging_cycle_ms = 2560\nsi_wait_ms = 5000\n";
    restart_after(ENDING_SIGKILL);
    host_kill(report_warning(&noted), LTE_CELLS);
    host_run(50);
    restart_without_nodes(ENDING_SIGKILL);
    assert_int_equal(judged(report_warning(&noted)), VERDICT_UNKNOWN);
}

TEST(the_finding_of_a_copy_that_changes_no_cell_is_stored)
{
    struct noted_report noted = stored_pass(0x1);
    struct request r;
    request_init(&r, &rig->network, OPERATION_WRITE);
    r.message = endless(4371, 0x10);
    struct cell *cell = network_cell(&rig->network, "l1");
    request_add(&r, cell, cell->config.id);
    findings_add(&r.findings, FINDING_ECGI_NOT_PRIMARY, "It also names no cell.");
    iub_submit(&rig->iub, &r);
    request_free(&r);
    restart_without_nodes(ENDING_STOP);
    assert_int_equal(judged(report_warning(&noted)), VERDICT_MISSED);
}

TEST(a_miss_that_a_reload_may_have_mended_is_unknown)
{
    start_with(1, FEW_PHONES);
    const struct warning *w = host_write(endless(4371, 0x10), LTE_CELLS, NULL);
    iub_restart_node(&rig->iub, w->records->cell->node, true);
    host_run(6000);
    struct noted_report noted = report_note(w);
    assert_true(noted.verdict == VERDICT_MISSED && !w->unstored_reports);
    assert_ptr_equal(host_write(endless(4371, 0x10), LTE_CELLS, NULL), w);
    host_run(50);
    restart_without_nodes(ENDING_SIGKILL);
    assert_int_equal(judged(report_warning(&noted)), VERDICT_UNKNOWN);
}

TEST(a_section_with_any_bit_wrong_or_cut_short_does_no_harm)
{
    struct noted_report noted = stored_pass(LTE_CELLS);
    struct warning *w = report_warning(&noted);
    struct report_section whole = evidence_pack_section(w, 0);
    const struct stored_report report = {.settled = {(const uint8_t[]){0xff}, 1}};
    for (size_t i = 0; i <= 9 * whole.evidence.size; i++) {
        for (struct cell_record *record = w->records; record < w->records + w->count; record++) {
            record_note_report_changed(w, record);
            free(record->tallies);
            record->tallies = NULL;
            record->tally_count = 0;
        }
        size_t bits = 8 * whole.evidence.size, size = i < bits ? whole.evidence.size : i - bits;
        uint8_t *data = new_copy(whole.evidence.data, size);
        if (i < bits)
            data[i / 8] ^= (uint8_t)(1 << i % 8);
        evidence_restore_section(w, &report, (struct report_section){0, {data, size}});
        free(data);
        report_note(w);
        assert_true(i < bits || (w->unstored_reports == 0) == (size == whole.evidence.size));
    }
    assert_report_kept(&noted);
    free((void *)whole.evidence.data);
}

RUN_TESTS(cmocka_unit_test(reports_that_have_settled_read_the_same_after_each_kind_of_restart),
          cmocka_unit_test(a_report_that_was_pending_is_unknown),
          ON_HOST(a_report_that_is_shown_is_stored_at_once),
          ON_HOST(a_stored_pass_does_not_speak_for_a_cell_that_is_added),
          ON_HOST(a_stored_pass_does_not_speak_for_a_cell_that_the_store_missed),
          ON_HOST(a_stored_pass_does_not_speak_for_a_new_version),
          ON_HOST(a_stored_pass_does_not_speak_for_other_phones),
          ON_HOST(the_finding_of_a_copy_that_changes_no_cell_is_stored),
          ON_HOST(a_miss_that_a_reload_may_have_mended_is_unknown),
          ON_HOST(a_section_with_any_bit_wrong_or_cut_short_does_no_harm))
