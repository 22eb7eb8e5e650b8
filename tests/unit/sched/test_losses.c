/* Frames that did not go out as planned are not counted, and are made good. */
#include "tests/support/support.h"

#include "iub/changes.h"
#include "iub/session.h"
#include "sched/delivery/delivery.h"
#include "tools/nodeb/uplink.h"

#define ONE_SHORT_CYCLE PROFILE "paging_cycle_ms = 640\npaging_cycles = 1\n"

static const char *const both[] = {UMTS_CELL, LTE_CELL};

TEST(late_frames_are_made_good_and_the_lead_adapts)
{
    for (size_t rat = 0; rat < 2; rat++) {
        start_rig(PROFILE "paging_cycles = 1\n", both[rat]);
        rig->wires->down_delay_us = 120 * MS_US;
        const struct warning *w = write_all(with_text(primary(4352, 1), 8, 2, 2)).warning;
        rig_run(rig, 1500);
        assert_true(rig->iub.counters.late_frames > 0);
        assert_true(rig->wires->session->lead_us > 20 * MS_US);
        rig->wires->down_delay_us = 0;
        rig_run(rig, 60000);
        assert_delivered(w);
        assert_int_equal(rig->texts.count, 2);
        assert_in_range(rig->wires->session->lead_us, 15 * MS_US, 16 * MS_US);
    }
}

TEST(a_late_broadcast_is_not_counted_and_is_sent_again)
{
    for (size_t rat = 0; rat < 2; rat++) {
        for (int64_t at_ms = 0; at_ms < 6000; at_ms += 250) {
            start_rig("", both[rat]);
            const struct warning *w = write_all(with_text(primary(4352, 1), 8, 2, 3)).warning;
            rig_run(rig, at_ms);
            rig->wires->down_delay_us = 1300 * MS_US;
            rig_run(rig, 900);
            rig->wires->down_delay_us = 0;
            rig_run(rig, 30000);
            assert_delivered(w);
            assert_int_equal(w->records->sent, 3);
            assert_in_range(rig->texts.count, 3, 4);
            assert_int_equal(warning_state(w), RECORD_COMPLETED);
        }
    }
}

/* The Paging message for the two is the same, so only the SIB is late. */
TEST(phones_that_read_an_outdated_sib10_are_paged_again)
{
    for (int64_t at_ms = 300; at_ms < 400; at_ms += 10) {
        start_rig(PROFILE "paging_cycles = 1\n", LTE_CELL);
        write_all(primary(4352, 1));
        rig_run(rig, at_ms);
        rig->wires->down_delay_us = 60 * MS_US;
        const struct warning *w = write_all(primary(4353, 1)).warning;
        rig_run(rig, 8000);
        assert_delivered(w);
    }
}

/* The stall keeps the daemon from hearing of the late pages until the text is due. */
TEST(text_never_follows_a_cycle_with_a_hole)
{
    for (size_t i = 0; i < 4; i++) {
        start_rig(i < 2 ? PROFILE "paging_cycle_ms = 640\npaging_cycles = 1\n"
                        : PROFILE "paging_cycle_ms = 640\npaging_cycles = 2\n",
                  both[i % 2]);
        rig->wires->down_delay_us = 150 * MS_US;
        const struct warning *w = write_all(with_text(primary(4352, 1), 1, 10, 1)).warning;
        rig_run(rig, 100);
        rig_stall(rig, 2000);
        assert_int_equal(rig->texts.count, 0);
        rig->wires->down_delay_us = 0;
        rig_run(rig, 8000);
        assert_int_equal(missed_by(w, PART_TEXT), 0);
        assert_int_equal(w->records->sent, 1);
        assert_passes(w);
    }
}

/* The node has confirmed a whole cycle. If the plan that adds the text were shorter, it would
 * cancel the end of that cycle, and the next could come too late for those pages but not for the
 * text. */
TEST(the_plan_that_releases_a_text_keeps_the_cycle_that_was_confirmed)
{
    for (size_t rat = 0; rat < 2; rat++) {
        for (int64_t delay_ms = 450; delay_ms <= 900; delay_ms += 50) {
            start_rig("", both[rat]);
            const struct warning *w = write_all(with_text(primary(4352, 1), 1, 2, 2)).warning;
            rig_run(rig, 300);
            rig->wires->down_delay_us = delay_ms * MS_US;
            rig_run(rig, 1000);
            rig->wires->down_delay_us = 0;
            rig_run(rig, 10000);
            assert_passes(w);
        }
    }
}

/* A new cell's first plan has the system information, without which no phone finds a channel. The
 * warning comes before the daemon has heard that the plan was late. */
TEST(nothing_counts_before_a_cells_system_information_is_on_the_air)
{
    for (int has_primary = 0; has_primary < 2; has_primary++) {
        start_rig(ONE_SHORT_CYCLE, UMTS_CELL);
        rig->wires->up_delay_us = 10 * MS_US;
        rig_reload(rig, ONE_SHORT_CYCLE, "new,umts,nb,001-01,1,2,,,,\n");
        rig_run(rig, 5); /* the node has its Setup */
        rig->wires->down_delay_us = 300 * MS_US;
        rig_run(rig, 300);
        rig->wires->down_delay_us = 0;
        struct message m = has_primary ? primary(4352, 1) : text(4371, 1, 1, 0, 1);
        const struct warning *w = write_all(m).warning;
        rig_run(rig, 10000);
        assert_true(rig->iub.counters.late_frames > 0);
        assert_delivered(w);
    }
}

/* The old plan switches the CTCH off after the first text, and the new one comes too late. */
TEST(a_ctch_that_a_stale_plan_switched_off_is_switched_on_again)
{
    for (int64_t at_ms = 8000; at_ms < 8800; at_ms += 100) {
        start_rig(PROFILE "ctch = on_demand\nsi_wait_ms = 1200\npaging_cycles = 1\n", UMTS_CELL);
        write_all(with_text(primary(4352, 0x10), 1, 2, 4));
        rig_run(rig, at_ms);
        rig->wires->down_delay_us = 400 * MS_US;
        const struct warning *w = write_all(text(4352, 0x20, 1, 2, 3)).warning;
        rig_run(rig, 15000);
        assert_delivered(w);
    }
}

TEST(a_loss_counts_though_the_cell_has_left_the_air_since)
{
    for (size_t i = 0; i < 4; i++) {
        start_rig("", both[i % 2]);
        rig->wires->silent = true;
        const struct warning *w = write_all(text(4371, 1, 1, 0, 1)).warning;
        rig_run(rig, 3000);
        assert_int_equal(w->records->sent, 1);
        if (i < 2)
            iub_lock(&rig->iub, rig->network.cells[0], true);
        else
            rig_reload(rig, PROFILE "paging_cycles = 2\n", both[i % 2]);
        rig_run(rig, 3000);
        assert_int_equal(w->records->sent, 0);
        wire_connect(rig->wires);
        iub_lock(&rig->iub, rig->network.cells[0], false);
        rig_run(rig, 10000);
        assert_int_equal(rig->texts.count, 1);
        assert_int_equal(warning_state(w), RECORD_COMPLETED);
    }
}

/* The node may have died before that subframe. */
TEST(the_frame_in_which_a_node_last_spoke_does_not_count)
{
    for (size_t rat = 0; rat < 2; rat++) {
        start_rig("", both[rat]);
        write_all(text(4371, 1, 1, 0, 1));
        rig_run(rig, 5000);
        int64_t last_block_us = nth_in(&rig->texts, MATCHING(0), 0)->time_us;
        for (int64_t after_ms = 0; after_ms <= 10; after_ms += 10) {
            start_rig("", both[rat]);
            const struct warning *w = write_all(text(4371, 1, 1, 0, 1)).warning;
            rig_run(rig, howmany(last_block_us - rig->now_us, MS_US) + after_ms);
            node_report_now(rig->wires->node, rig->now_us);
            rig_run(rig, 1);
            wire_cut(rig->wires);
            assert_int_equal(w->records->sent, after_ms > 0);
        }
    }
}

/* Once its primary is killed, nothing wakes idle phones for the text. */
TEST(text_that_was_lost_with_its_killed_primary_is_missed)
{
    start_rig("", UMTS_CELL);
    rig->wires->silent = true;
    write_all(primary(4352, 0x10));
    const struct warning *w = write_all(text(4352, 0x20, 1, 2, 3)).warning;
    rig_run(rig, 3000);
    assert_true(w->records->paged);
    kill_all(primary(4352, 0x10));
    rig_run(rig, 3000);
    wire_connect(rig->wires);
    rig_run(rig, 10000);
    assert_int_equal(rig->texts.count, 3);
    assert_int_equal(phones("idle", GOT_TEXT, w->payload->message).count, 0);
    assert_int_equal(judged(w), VERDICT_MISSED);
}

/* Whether the second has the same message code or not, the first is not left as "completed". */
TEST(a_lost_warning_is_sent_again_unless_a_newer_version_has_come)
{
    for (uint16_t serial = 0x1f; serial <= 0x20; serial++) {
        start_rig("", UMTS_CELL);
        rig->wires->silent = true;
        const struct warning *w = write_all(text(50, 0x10, 1, 0, 1)).warning;
        rig_run(rig, 1000);
        assert_non_null(write_all(text(50, serial, 1, 10, 0)).warning);
        rig_run(rig, 5000);
        wire_connect(rig->wires);
        rig_run(rig, 5000);
        assert_int_equal(count_in(&rig->texts, MATCHING(.serial = 0x10)), serial == 0x20);
        assert_int_equal(warning_state(w), serial == 0x20 ? RECORD_COMPLETED : RECORD_REPLACED);
    }
}

TEST(a_stall_causes_no_burst)
{
    for (size_t rat = 0; rat < 2; rat++) {
        start_rig("", both[rat]);
        const struct warning *w = write_all(with_text(primary(4352, 1), 1, 1, 8)).warning;
        rig_run(rig, 300);
        rig_stall(rig, 6000);
        rig_run(rig, 20000);
        assert_non_null(rig->wires->session);
        assert_true(rig->iub.counters.stalled_frames > 400);
        assert_int_equal(rig->iub.counters.late_frames, 0);
        assert_int_equal(rig->texts.count, 8);
        for (size_t i = 1; i < 8; i++)
            assert_true(rig->texts.items[i].first_frame - rig->texts.items[i - 1].first_frame > 80);
        assert_delivered(w);
    }
}

/* Each stall makes the daemon wait longer for a silent node. */
TEST(a_loss_counts_however_long_it_took_to_notice)
{
    for (size_t i = 0; i < 4; i++) {
        start_rig("", both[i % 2]);
        rig->wires->silent = true;
        const struct warning *w = write_all(text(4371, 1, 1, 1, i < 2)).warning;
        rig_run(rig, 3000);
        for (int n = 0; n < 12; n++) {
            rig_stall(rig, 1100);
            rig_run(rig, 500);
        }
        assert_true(i < 2 ? w->records->sent == 1 : w->records->sent > LATEST_BROADCASTS_MAX);
        rig_run(rig, 5000);
        assert_null(rig->wires->session);
        assert_int_equal(w->records->sent, 0);
        assert_int_equal(warning_state(w), RECORD_ACTIVE);
    }
}

/* The text comes before the daemon hears of the loss, or just after. */
TEST(text_does_not_rely_on_an_earlier_primarys_lost_paging)
{
    for (int64_t at_ms = 700; at_ms < 2000; at_ms += 100) {
        start_rig(ONE_SHORT_CYCLE, UMTS_CELL);
        rig->wires->down_delay_us = 1200 * MS_US;
        write_all(primary(4352, 0x10));
        rig_run(rig, 100);
        rig->wires->down_delay_us = 0;
        rig_run(rig, at_ms);
        const struct warning *w = write_all(text(4352, 0x20, 1, 5, 1)).warning;
        rig_run(rig, 10000);
        assert_delivered(w);
    }
}

TEST(text_waits_again_if_the_ctch_was_not_announced_to_all)
{
    start_rig(ONE_SHORT_CYCLE "ctch = on_demand\nsi_wait_ms = 1200\n", UMTS_CELL);
    const struct warning *w = write_all(with_text(primary(4352, 1), 1, 8, 1)).warning;
    rig_stall(rig, 2550);
    rig_run(rig, 10000);
    assert_delivered(w);
}

/* The plan that starts the text again is late too, so the old one ends it and takes its channel. */
TEST(a_repair_that_is_late_itself_is_repaired)
{
    for (size_t rat = 0; rat < 2; rat++) {
        for (int64_t at_ms = 1000; at_ms < 3000; at_ms += 50) {
            start_rig(ONE_SHORT_CYCLE "ctch = on_demand\nsi_wait_ms = 1200\nsi_max_octets = 58\n",
                      both[rat]);
            const struct warning *w =
                write_all(rat ? text(4372, 1, 7, 4, 1) : with_text(primary(4352, 1), 9, 4, 1))
                    .warning;
            rig_run(rig, 100);
            if (rat) /* its phones are paged when SIB12 is dropped */
                write_all(with_text(primary(4353, 1), 3, 8, 2));
            rig_run(rig, at_ms);
            rig->wires->down_delay_us = 540 * MS_US;
            rig_run(rig, 15000);
            assert_delivered(w);
        }
    }
}

TEST(blocks_that_a_late_kill_let_through_are_reported)
{
    start_rig("", UMTS_CELL);
    write_all(primary(4352, 1));
    rig_run(rig, 500);
    rig->wires->down_delay_us = 300 * MS_US;
    int64_t killed_us = rig->now_us;
    kill_all(primary(4352, 1));
    rig_run(rig, 2000);
    size_t pages = count_in(
        &rig->blocks, MATCHING(.channel = IUB__CHANNEL__PCH, .from_us = killed_us + 30 * MS_US));
    assert_in_range(pages, 20, rig->iub.counters.late_frames);
}

/* Phones sleep through the block sets that a Schedule message gave to the long text. */
TEST(no_text_takes_the_place_of_one_that_was_described)
{
    for (int64_t at_ms = 0; at_ms < 1000; at_ms += 50) {
        for (int lock = 0; lock < 2; lock++) {
            start_rig(ONE_SHORT_CYCLE "ctch_schedule = yes\nctch_n = 4\n", UMTS_CELL);
            write_all(with_text(primary(4352, 0x10), 12, 8, 2));
            rig_run(rig, at_ms);
            rig->wires->down_delay_us = lock ? 0 : 300 * MS_US;
            struct message m = with_text(primary(4353, 0x10), 1, 8, 1);
            m.category = CATEGORY_BACKGROUND; /* so that it has no Schedule message of its own */
            const struct warning *w = write_all(m).warning;
            kill_all(with_text(primary(4352, 0x10), 12, 8, 2));
            iub_lock(&rig->iub, rig->network.cells[0], lock);
            iub_lock(&rig->iub, rig->network.cells[0], false);
            rig_run(rig, 15000);
            assert_delivered(w);
        }
    }
}

/* A phone stops reading SIB11 at the first text that it gets. */
TEST(a_lost_etws_text_does_not_return_beside_a_newer_one_that_had_ended)
{
    start_rig(ONE_SHORT_CYCLE "sib11_period_ms = 160\n", LTE_CELL);
    rig->wires->down_delay_us = 2600 * MS_US;
    const struct warning *older = write_all(text(4352, 0x10, 1, 5, 1)).warning;
    rig_run(rig, 1200);
    rig->wires->down_delay_us = 0;
    const struct warning *newer = write_all(text(4353, 0x10, 1, 5, 1)).warning;
    rig_run(rig, 1200);
    assert_true(older->records->sent == 1 && newer->records->sent == 1);
    rig_run(rig, 10000);
    assert_int_equal(warning_state(older), RECORD_REPLACED);
    assert_delivered(newer);
}

RUN_TESTS(T(late_frames_are_made_good_and_the_lead_adapts),
          T(a_late_broadcast_is_not_counted_and_is_sent_again),
          T(phones_that_read_an_outdated_sib10_are_paged_again),
          T(text_never_follows_a_cycle_with_a_hole),
          T(the_plan_that_releases_a_text_keeps_the_cycle_that_was_confirmed),
          T(nothing_counts_before_a_cells_system_information_is_on_the_air),
          T(a_ctch_that_a_stale_plan_switched_off_is_switched_on_again),
          T(a_loss_counts_though_the_cell_has_left_the_air_since),
          T(the_frame_in_which_a_node_last_spoke_does_not_count),
          T(text_that_was_lost_with_its_killed_primary_is_missed),
          T(a_lost_warning_is_sent_again_unless_a_newer_version_has_come),
          T(a_stall_causes_no_burst), T(a_loss_counts_however_long_it_took_to_notice),
          T(text_does_not_rely_on_an_earlier_primarys_lost_paging),
          T(text_waits_again_if_the_ctch_was_not_announced_to_all),
          T(a_repair_that_is_late_itself_is_repaired),
          T(blocks_that_a_late_kill_let_through_are_reported),
          T(no_text_takes_the_place_of_one_that_was_described),
          T(a_lost_etws_text_does_not_return_beside_a_newer_one_that_had_ended))
