/* Clocks, nodes that come and go, and reloads, on a virtual clock. */
#include "tests/support/support.h"

#include <malloc.h>

#include "iub/session.h"
#include "sched/delivery/delivery.h"
#include "sched/warning_list.h"

size_t __sanitizer_get_current_allocated_bytes(void) __attribute__((weak)); // NOLINT

static const char *const both[] = {UMTS_CELL, LTE_CELL};

TEST(a_silent_node_is_noticed_within_5_s_and_delays_no_other)
{
    start_rig("", UMTS_CELL UMTS_CELL_2);
    struct message m = with_text(primary(4352, 1), 1, 1, 0);
    const struct warning *w = write_all(m).warning;
    rig_run(rig, 10000);
    size_t before = count_in(&rig->texts, MATCHING("u1"));
    rig_wire(rig, "nb")->silent = true;
    rig_run(rig, 4700);
    assert_false(w->records[0].cell->on_air);
    assert_in_range(w->records[0].sent, before - 2, before); /* only what the node confirmed */
    assert_int_equal(count_in(&rig->texts, MATCHING("u2")), 14);
    assert_int_equal(rig_request(rig, OPERATION_WRITE, primary(4353, 1), "u1", -1).result,
                     RESULT_CELL_DOWN);
}

TEST(a_node_that_speaks_but_does_not_read_is_not_believed)
{
    for (int64_t at_ms = 3000; at_ms < 5000; at_ms += 200) {
        start_rig("", UMTS_CELL);
        const struct warning *w = write_all(text(50, 1, 1, 1, 0)).warning;
        rig_run(rig, at_ms);
        rig->wires->down_delay_us = 3600 * SECOND_US;
        rig_run(rig, 7000);
        assert_null(rig->wires->session);
        assert_in_range(w->records->sent, rig->texts.count - 2, rig->texts.count);
    }
}

TEST(sectors_share_one_plan)
{
    for (size_t rat = 0; rat < 2; rat++) {
        uint64_t octets[2];
        for (int three = 0; three < 2; three++) {
            start_rig("", !three ? both[rat]
                          : rat  ? VECTOR_ENB
                                 : UMTS_CELL
                              "u2,umts,nb,001-01,1,2,,,,\nu3,umts,nb,001-01,1,3,,,,\n");
            rig->iub.counters.octets = 0;
            const struct warning *w = write_all(with_text(primary(4352, 1), 4, 2, 2)).warning;
            rig_run(rig, 6000);
            assert_delivered(w);
            octets[three] = rig->iub.counters.octets;
        }
        assert_true(octets[1] < 2 * octets[0]);
    }
}

TEST(a_warning_resumes_with_paging_when_its_node_returns)
{
    for (size_t rat = 0; rat < 2; rat++) {
        start_rig("", both[rat]);
        write_all(with_text(primary(4352, 1), 1, 2, 0));
        write_all(text(4371, 1, 1, 2, 0));
        rig_run(rig, 20000);
        wire_cut(rig->wires);
        assert_int_equal(kill_all(text(4371, 1, 1, 2, 0)).result, RESULT_CELL_DOWN);
        rig_run(rig, 3000);
        int64_t back_us = rig->now_us;
        wire_connect(rig->wires);
        rig_run(rig, 10000);
        assert_int_equal(count_in(&rig->blocks, MATCHING(.channel = rat ? IUB__CHANNEL__LTE_PCCH
                                                                        : IUB__CHANNEL__PCH,
                                                         .from_us = back_us)),
                         4 * 128);
        assert_int_equal(count_in(&rig->texts, MATCHING(.id = 4352, .from_us = back_us)), 5);
        assert_int_equal(count_in(&rig->texts, MATCHING(.id = 4371, .from_us = back_us)), 0);
        assert_int_equal(rig->cells_changed, 3);
    }
}

/* The phone reports the end of a 40 ms TTI, which can lie after the report itself. */
TEST(a_report_from_within_a_tti_counts)
{
    for (frame_t sfn = 0; sfn < 4; sfn++) {
        start_rig("", UMTS_CELL);
        rig_run(rig, 700);
        run_to_sfn("nb", sfn, 4);
        const struct warning *w = write_all(primary(4352, 1)).warning;
        rig_run(rig, 2500);
        assert_delivered(w);
    }
}

TEST(a_reload_disturbs_only_what_changed)
{
    const char *slow = "[profile slow]\nctch_n = 4\n";
    start_rig(slow, UMTS_CELL "u2,umts,nb,001-01,1,2,,,,\nu3,umts,nb,001-01,1,3,,,,\n");
    const struct warning *w = write_all(with_text(primary(4352, 1), 1, 1, 0)).warning;
    rig_run(rig, 2000);
    rig_reload(rig, slow, UMTS_CELL "u2,umts,nb,001-01,1,2,,,,slow\nu4,umts,nb,001-01,1,4,,,,\n");
    int64_t reloaded_us = rig->now_us + 50 * MS_US;
    rig_run(rig, 8000);
    assert_int_equal(count_in(&rig->blocks, MATCHING("u1", IUB__CHANNEL__PCH)), 4 * 128);
    assert_int_equal(count_in(&rig->texts, MATCHING("u1")), 9);
    assert_true(count_in(&rig->texts, MATCHING("u2", .from_us = reloaded_us)) > 0);
    assert_int_equal(count_in(&rig->blocks, MATCHING("u3", .from_us = reloaded_us)), 0);
    assert_int_equal(w->records[2].state, RECORD_REMOVED);
    assert_int_equal(rig_request(rig, OPERATION_WRITE, primary(4353, 1), "u4", -1).result,
                     RESULT_DONE);
}

TEST(an_idle_cell_costs_nothing)
{
    start_rig("", UMTS_CELL LTE_CELL);
    write_all(with_text(primary(4352, 1), 1, 1, 2));
    rig_run(rig, 30000);
    uint64_t batches = rig->iub.counters.batches;
    rig_run(rig, 30000);
    assert_int_equal(rig->iub.counters.batches, batches);
    assert_true(rig->wires[0].session->wake_us == NEVER && rig->wires[1].session->wake_us == NEVER);
}

static size_t allocated(void)
{
    return __sanitizer_get_current_allocated_bytes ? __sanitizer_get_current_allocated_bytes()
                                                   : mallinfo2().uordblks;
}

TEST(thirty_days_without_drift_or_growth)
{
    start_rig("[nodeb]\nphones = idle\n[node nb]\ndrift_ppm = 100\n[node enb]\ndrift_ppm = -100\n",
              UMTS_CELL LTE_CELL);
    rig->forgetful = true;
    rig->step_us = 900 * MS_US;
    const struct warning *lasting =
        rig_request(rig, OPERATION_WRITE, text(50, 1, 1, 600, 0), "u1", -1).warning;
    rig_run(rig, 300000);
    frame_t first = rig->texts.items->first_frame;
    size_t halfway = 0;
    for (uint16_t hour = 0; hour < 30 * 24; hour++) {
        struct message m = with_text(primary(4352, hour << 4), 2, 5, 3);
        int64_t written_us = rig->now_us;
        const struct warning *w = write_all(m).warning;
        rig_run(rig, 3600000);
        assert_true(w->records[0].sent == 3 && w->records[1].sent == 3);
        assert_int_equal(missed_by(w, PART_PRIMARY) + missed_by(w, PART_TEXT), 0);
        assert_in_range(w->records[1].first_page_us - written_us, 10 * MS_US, 40 * MS_US);
        for (struct warning *old; (old = warnings_take_surplus(&rig->network));)
            warning_free(old);
        halfway = hour == 15 * 24 ? allocated() : halfway;
    }
    assert_int_equal(rig->texts.items->first_frame,
                     first + (frame_t)(lasting->records->sent - 1) * 60000);
    assert_int_equal(lasting->records->sent, 30 * 24 * 6 + 1);
    assert_int_equal(rig->iub.counters.late_frames + rig->iub.counters.stalled_frames, 0);
    assert_in_range(allocated(), 0, halfway + 4096);
}

RUN_TESTS(T(a_silent_node_is_noticed_within_5_s_and_delays_no_other),
          T(a_node_that_speaks_but_does_not_read_is_not_believed), T(sectors_share_one_plan),
          T(a_warning_resumes_with_paging_when_its_node_returns),
          T(a_report_from_within_a_tti_counts), T(a_reload_disturbs_only_what_changed),
          T(an_idle_cell_costs_nothing), T(thirty_days_without_drift_or_growth))
