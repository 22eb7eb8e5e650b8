/* The UMTS scheduler, on a virtual clock. */
#include "tests/support/support.h"

#include "iub/session.h"
#include "sched/delivery/delivery.h"

#define PCH IUB__CHANNEL__PCH
#define CTCH IUB__CHANNEL__CTCH

TEST(every_phone_within_one_cycle_and_100_ms)
{
    start_rig("", UMTS_CELL UMTS_CELL_2);
    struct message m = with_text(primary(4353, 0x7000), 1, 5, 1);
    int64_t written_us = rig->now_us;
    const struct warning *w = write_all(m).warning;
    rig_run(rig, 7000);
    assert_delivered(w);
    assert_in_range(phones(NULL, ALERTED, m).last_us - written_us, 1280 * MS_US, 1380 * MS_US);
    assert_int_equal(warning_state(w), RECORD_COMPLETED);
}

TEST(every_occasion_of_every_pch_across_the_sfn_wrap)
{
    for (unsigned cycle = 64, np = 18; cycle <= 512; cycle *= 2, np *= 2) {
        char settings[128];
        snprintf(settings, sizeof settings,
                 PROFILE "paging_cycle_ms = %u\nnp = %u\nsccpch = pch+fach, fach+ctch, pch+fach\n",
                 cycle * 10, np);
        start_rig(settings, UMTS_CELL);
        run_to_sfn("nb", 4090, 4096);
        const struct warning *w = write_all(primary(4352, 1)).warning;
        rig_run(rig, 4 * cycle * 10 + 1000);
        const struct query pages = {.channel = PCH, .id = 4352},
                           indicators = {.channel = IUB__CHANNEL__PICH};
        assert_int_equal(count_in(&rig->blocks, pages), 4 * cycle);
        assert_int_equal(count_in(&rig->blocks, indicators), 4 * cycle);
        assert_int_equal(nth_in(&rig->blocks, indicators, 0)->frame % 4096, 4090);
        assert_int_equal(nth_in(&rig->blocks, pages, 0)->frame % 4096, 4091);
        assert_int_equal(nth_in(&rig->blocks, pages, -1)->frame -
                             nth_in(&rig->blocks, pages, 0)->frame,
                         4 * cycle - 1);
        assert_int_equal(nth_in(&rig->blocks, pages, 0)->lanes, 5);
        assert_int_equal(phones("idle", ALERTED, primary(4352, 1)).count, 2 * cycle);
        assert_delivered(w);
    }
}

TEST(one_broadcast_reaches_the_last_phone_woken)
{
    start_rig(PROFILE "paging_cycle_ms = 2560\nctch_n = 1\n", UMTS_CELL);
    const struct warning *w = write_all(with_text(primary(4352, 1), 3, 1, 1)).warning;
    rig_run(rig, 12000);
    assert_int_equal(rig->texts.count, 1);
    assert_delivered(w);
}

TEST(three_broadcasts_ten_seconds_apart)
{
    start_rig("", UMTS_CELL);
    const struct warning *w = write_all(text(50, 1, 2, 10, 3)).warning;
    rig_run(rig, 60000);
    assert_int_equal(rig->texts.count, 3);
    assert_int_equal(rig->texts.items[1].first_frame - rig->texts.items[0].first_frame, 1000);
    assert_int_equal(rig->texts.items[2].first_frame - rig->texts.items[1].first_frame, 1000);
    assert_int_equal(w->records->sent, 3);
    assert_int_equal(count_in(&rig->blocks, MATCHING(.channel = PCH)), 0);
    assert_int_equal(kill_all(text(50, 1, 2, 10, 3)).result,
                     RESULT_NOT_FOUND); /* TS 25.419 8.2.2 */
}

/* Every broadcast lies within its own period, counted from the first. */
static void assert_period_kept(uint16_t id, uint32_t period_s, int64_t seconds)
{
    struct query q = {.id = id};
    size_t count = count_in(&rig->texts, q);
    assert_in_range(count, (seconds - 6) / period_s, seconds / period_s + 1);
    for (size_t i = 0; i < count; i++) {
        frame_t due = nth_in(&rig->texts, q, 0)->first_frame + (frame_t)i * period_s * 100;
        assert_in_range(nth_in(&rig->texts, q, (long)i)->first_frame, due,
                        due + (frame_t)period_s * 100);
        assert_true(nth_in(&rig->texts, q, (long)i)->frame < due + (frame_t)period_s * 100);
    }
}

TEST(periods_in_every_order)
{
    const uint32_t periods[] = {5, 5, 10, 4096};
    for (unsigned order = 0, refusals = 0; order < 256; order++) {
        const unsigned at[] = {order & 3, order >> 2 & 3, order >> 4 & 3, order >> 6};
        if ((1 << at[0] | 1 << at[1] | 1 << at[2] | 1 << at[3]) != 15)
            continue;
        for (int narrow = 0; narrow < 2; narrow++) {
            start_rig(narrow ? PROFILE "ctch_n = 3\n" : "", UMTS_CELL);
            enum cell_result results[4];
            for (size_t i = 0; i < 4; i++)
                results[at[i]] = write_all(text(100 + at[i], 1, 15, periods[at[i]], 0)).result;
            rig_run(rig, 60000);
            for (uint16_t i = 0; i < 4; i++) {
                assert_true(results[i] == RESULT_DONE ||
                            (narrow && results[i] == RESULT_NO_CAPACITY));
                refusals += results[i] != RESULT_DONE;
                if (results[i] == RESULT_DONE)
                    assert_period_kept(100 + i, periods[i], periods[i] > 60 ? 6 : 60);
                assert_int_equal(count_in(&rig->texts, MATCHING(.id = 100 + i)) > 0,
                                 results[i] == RESULT_DONE);
            }
        }
        assert_true(refusals > 0);
    }
}

/* TS 23.041 9.2.2 */
TEST(a_replace_whose_write_fails_has_still_killed)
{
    start_rig("", UMTS_CELL);
    const struct warning *old = write_all(text(50, 0x10, 1, 2, 0)).warning;
    rig_run(rig, 5000);
    assert_int_equal(rig_request(rig, OPERATION_WRITE, text(50, 0x21, 1, 1, 0), NULL, 0x20).result,
                     RESULT_NOT_FOUND);
    assert_int_equal(write_all(text(50, 0x11, 1, 5, 0)).result, RESULT_KEY_IN_USE);
    rig_run(rig, 15000);
    assert_period_kept(50, 2, 20);
    struct outcome failed = rig_request(rig, OPERATION_WRITE, text(50, 0x11, 15, 1, 0), NULL, 0x10);
    rig_run(rig, 15000);
    assert_int_equal(failed.result, RESULT_NO_CAPACITY);
    assert_int_equal(warning_state(old), RECORD_REPLACED);
    assert_int_equal(rig->texts.count, failed.count);
    assert_int_equal(count_in(&rig->texts, MATCHING(.serial = 0x10)), rig->texts.count);
}

TEST(a_primary_that_has_been_paged_can_still_be_replaced_or_killed_once)
{
    for (enum operation operation = OPERATION_WRITE; operation <= OPERATION_KILL; operation++) {
        start_rig("", UMTS_CELL);
        write_all(primary(4352, 0x10));
        rig_run(rig, 7000);
        assert_int_equal(rig->network.active_warnings, 0);
        struct message m = text(4352, 0x10, 1, 5, 1);
        assert_int_equal(rig_request(rig, operation, m, NULL, 0x10).result, RESULT_DONE);
        rig_run(rig, 7000);
        assert_int_equal(phones("idle", GOT_TEXT, m).count, operation == OPERATION_WRITE ? 128 : 0);
        assert_int_equal(kill_all(m).result, RESULT_NOT_FOUND);
    }
}

TEST(kill_or_reset_during_paging_then_a_new_write)
{
    for (enum operation operation = OPERATION_KILL; operation <= OPERATION_RESET; operation++) {
        start_rig("", UMTS_CELL);
        struct message first = with_text(primary(4352, 0x10), 15, 2, 0),
                       second = with_text(primary(4352, 0x20), 1, 2, 0);
        write_all(first);
        rig_run(rig, 1700);
        rig_request(rig, operation, first, NULL, -1);
        int64_t silent_us = rig->now_us + 200 * MS_US;
        rig_run(rig, 1000);
        assert_int_equal(count_in(&rig->blocks, MATCHING(.from_us = silent_us)), 0);
        const struct warning *w = write_all(second).warning;
        rig_run(rig, 30000);
        assert_int_equal(count_in(&rig->blocks, MATCHING(.channel = PCH, .serial = 0x20)), 4 * 128);
        assert_int_equal(count_in(&rig->texts, MATCHING(.serial = 0x10)), 0);
        assert_int_equal(warning_state(w), RECORD_ACTIVE);
        assert_delivered(w);
    }
}

TEST(two_primaries_newer_first_each_in_whole_cycles)
{
    start_rig("", UMTS_CELL);
    const struct warning *older = write_all(primary(4352, 1)).warning;
    rig_run(rig, 500);
    int64_t written_us = rig->now_us;
    const struct warning *newer = write_all(primary(4353, 1)).warning;
    rig_run(rig, 12000);
    assert_delivered(older);
    assert_delivered(newer);
    assert_true(phones("idle", ALERTED, primary(4353, 1)).last_us < written_us + 1380 * MS_US);
    assert_true(phones("idle", ALERTED, primary(4352, 1)).last_us < written_us + 2700 * MS_US);
    assert_int_equal(count_in(&rig->blocks, MATCHING(.channel = PCH, .id = 4353)), 4 * 128);
}

/* Their DCCH and CCCH messages queue up, and must not be left behind when the paging ends. */
TEST(a_pile_of_primaries_with_one_cycle_each)
{
    for (int64_t gap_ms = 0; gap_ms < 300; gap_ms += 20) {
        start_rig(VALID_SIGNATURE PROFILE "paging_cycle_ms = 640\npaging_cycles = 1\n"
                                          "[phones secure]\nsecurity = yes\n",
                  UMTS_CELL);
        for (uint16_t code = 1; code <= 12; code++) {
            write_all(with_security(primary(4354, code << 4)));
            rig_run(rig, code == 4 ? 700 : gap_ms);
        }
        rig_run(rig, 12000);
        for (const struct warning *w = rig->network.warnings; w; w = w->next)
            assert_delivered(w);
    }
}

TEST(categories)
{
    start_rig("", UMTS_CELL);
    struct message background = text(1, 1, 15, 20, 0), normal = text(2, 1, 3, 4, 0),
                   high = text(3, 1, 1, 60, 1);
    background.category = CATEGORY_BACKGROUND;
    high.category = CATEGORY_HIGH;
    write_all(background);
    rig_run(rig, 300);
    write_all(normal);
    write_all(high); /* cuts the background one off */
    rig_run(rig, 40000);
    assert_int_equal(rig->texts.items[0].message_id, 3);
    assert_period_kept(2, 4, 40);
    assert_true(count_in(&rig->texts, MATCHING(.id = 1)) >= 2);
}

/* TS 23.041 9.3.7. Whichever comes second is either sent or refused, and starves neither. */
TEST(background_text_is_sent_or_refused)
{
    size_t refusals = 0;
    for (unsigned pages = 1; pages <= 15; pages++) {
        for (int background_first = 0; background_first < 2; background_first++) {
            start_rig("", UMTS_CELL);
            struct message both[] = {text(1, 1, pages > 13 ? 9 : 1, 1, 0), text(2, 1, pages, 5, 0)};
            both[1].category = CATEGORY_BACKGROUND;
            assert_int_equal(write_all(both[background_first]).result, RESULT_DONE);
            rig_run(rig, 700);
            enum cell_result second = write_all(both[!background_first]).result;
            rig_run(rig, 30000);
            assert_true(second == RESULT_DONE || second == RESULT_NO_CAPACITY);
            refusals += second != RESULT_DONE;
            for (int i = 0; i < 2; i++)
                assert_true(count_in(&rig->texts, MATCHING(.id = both[i].id)) >=
                            (second && i != background_first ? 0 : 25 / both[i].period_s));
        }
    }
    assert_in_range(refusals, 1, 20);
}

#define SPLIT PROFILE "sccpch = pch+fach, fach+ctch\n"

/* TS 25.304 6.2. A period of 32 s is 25 paging cycles, so it would always hit the same phones. */
TEST(repetitions_move_out_of_the_paging_occasions_that_they_hit)
{
    for (unsigned pages = 1; pages <= 9; pages += 4) {
        start_rig(SPLIT, UMTS_CELL);
        const struct warning *w = write_all(with_text(primary(4352, 1), pages, 32, 0)).warning;
        rig_run(rig, 20000);
        assert_true(missed_by(w, PART_TEXT) > 0);
        assert_int_equal(judged(w), VERDICT_PENDING);
        rig_run(rig, 90000);
        assert_delivered(w);
        assert_passes(w);
    }
}

static uint8_t last_mib_tag(void)
{
    return nth_in(&rig->blocks, MATCHING(.channel = IUB__CHANNEL__MIB), -1)->mib_tag;
}

/* TS 25.331 8.1.1.7 */
TEST(a_new_sib5_has_new_tags_and_an_unchanged_one_keeps_them)
{
    start_rig("", UMTS_CELL);
    wire_cut(rig->wires);
    wire_connect(rig->wires);
    rig_run(rig, 3000);
    assert_int_equal(last_mib_tag(), 1);
    assert_int_equal(count_in(&rig->blocks, MATCHING(.channel = PCH)), 0);
    for (uint8_t n = 3; n < 12; n++) {
        char settings[64];
        snprintf(settings, sizeof settings, PROFILE "ctch_n = %u\n", n);
        rig_reload(rig, settings, UMTS_CELL);
        rig_run(rig, 300);
        const struct warning *w = write_all(with_text(primary(4352, n << 4), 1, 0, 1)).warning;
        rig_run(rig, 15000);
        assert_int_equal(last_mib_tag(), (n - 2) % 8 + 1);
        assert_delivered(w);
    }
}

TEST(ctch_on_demand_switches_on_and_off)
{
    start_rig(PROFILE "ctch = on_demand\n", UMTS_CELL);
    const struct warning *w = write_all(with_text(primary(4352, 1), 1, 2, 2)).warning;
    rig_run(rig, 20000);
    assert_delivered(w);
    const struct query sib5 = {.channel = IUB__CHANNEL__SIB5};
    assert_int_equal(count_in(&rig->blocks, sib5), 3);
    for (long i = 0; i < 3; i++) {
        assert_int_equal(nth_in(&rig->blocks, sib5, i)->ctch_indicator, i == 1);
        assert_int_equal(nth_in(&rig->blocks, MATCHING(.channel = IUB__CHANNEL__MIB), i)->mib_tag,
                         i + 1);
    }
    assert_int_equal(nth_in(&rig->blocks, MATCHING(.channel = PCH), 0)->mib_tag, 2);
    assert_int_equal(nth_in(&rig->blocks, MATCHING(.channel = PCH), -1)->mib_tag, 3);
    assert_true(nth_in(&rig->blocks, MATCHING(.channel = CTCH), 0)->frame >=
                nth_in(&rig->blocks, sib5, 1)->frame + 500);
    assert_true(nth_in(&rig->blocks, MATCHING(.channel = CTCH), -1)->frame <
                nth_in(&rig->blocks, sib5, 2)->frame);
}

/* Each switch is announced to a few phones, so that they go by many different sendings of SIB5. */
TEST(a_ctch_on_demand_works_after_many_quick_switches)
{
    start_rig(PROFILE "ctch = on_demand\n", UMTS_CELL);
    for (uint16_t code = 1; code <= 6; code++) {
        write_all(text(50, code << 4, 1, 5, 0));
        rig_run(rig, 100);
        kill_all(text(50, code << 4, 1, 5, 0));
        rig_run(rig, 100);
    }
    const struct warning *w = write_all(with_text(primary(4352, 1), 1, 0, 1)).warning;
    rig_run(rig, 15000);
    assert_delivered(w);
}

TEST(without_a_ctch_only_primaries_go)
{
    start_rig(PROFILE "ctch = absent\n", UMTS_CELL);
    assert_int_equal(write_all(with_text(primary(4352, 1), 1, 2, 2)).result, RESULT_NO_CTCH);
    assert_int_equal(write_all(primary(4352, 1)).result, RESULT_DONE);
}

TEST(schedule_messages_delay_no_new_warning)
{
    frame_t delays[2];
    for (int level2 = 0; level2 < 2; level2++) {
        start_rig(level2 ? PROFILE "ctch_schedule = yes\n" : "", UMTS_CELL);
        write_all(text(50, 1, 2, 5, 0));
        rig_run(rig, 7000);
        frame_t open = session_open_frame(rig->wires->session);
        const struct warning *w = write_all(text(4352, 1, 1, 5, 0)).warning;
        rig_run(rig, 20000);
        delays[level2] = nth_in(&rig->texts, MATCHING(.id = 4352), 0)->first_frame - open;
        assert_delivered(w);
        assert_int_equal(rig->simulator.counters.untrue_schedules, 0);
        size_t text_blocks = 10 * count_in(&rig->texts, MATCHING(.id = 50)) +
                             5 * count_in(&rig->texts, MATCHING(.id = 4352));
        assert_int_equal(count_in(&rig->blocks, MATCHING(.channel = CTCH)) > text_blocks + 10,
                         level2);
    }
    assert_int_equal(delays[1], delays[0]);
}

/* TS 23.041 9.1.3.3. An idle CTCH has no Schedule messages, so phones have seen no DRX level 2. */
TEST(text_after_the_reading_time_is_missed_and_wakes_nobody)
{
    const struct {
        const char *settings;
        int after_s;
        bool other_text, read;
    } cases[] = {{"", 110, false, true},
                 {"", 130, false, false},
                 {"", 130, true, false},
                 {PROFILE "ctch_schedule = yes\n", 130, false, false},
                 {PROFILE "ctch_schedule = yes\n", 1700, true, true},
                 {PROFILE "ctch_schedule = yes\n", 1850, true, false}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        start_rig(cases[i].settings, UMTS_CELL);
        if (cases[i].other_text)
            write_all(text(50, 1, 1, 30, 0));
        write_all(primary(4352, 0x10));
        rig_run(rig, cases[i].after_s * INT64_C(1000));
        int64_t written_us = rig->now_us;
        struct outcome late = write_all(text(4352, 0x10, 2, 5, 1));
        rig_run(rig, 8000);
        assert_int_equal(count_in(&rig->blocks, MATCHING(.channel = PCH, .from_us = written_us)),
                         0);
        assert_int_equal(count_in(&rig->texts, MATCHING(.id = 4352)), 1);
        assert_int_equal(late.findings, cases[i].read ? 0 : FOUND(TEXT_TOO_LATE));
        if (cases[i].read)
            assert_passes(late.warning);
        else
            assert_missed(late.warning, "idle", "had stopped reading");
    }
}

TEST(text_does_not_go_on_paging_with_a_killed_primary)
{
    start_rig("", UMTS_CELL);
    write_all(primary(4352, 0x10));
    rig_run(rig, 100);
    const struct warning *w = write_all(text(4352, 0x20, 1, 2, 2)).warning;
    rig_run(rig, 500);
    kill_all(primary(4352, 0x10));
    int64_t quiet_us = rig->now_us + 200 * MS_US;
    rig_run(rig, 10000);
    assert_int_equal(count_in(&rig->blocks, MATCHING(.serial = 0x10, .from_us = quiet_us)), 0);
    assert_int_equal(rig->texts.count, 2);
    assert_int_equal(warning_state(w), RECORD_COMPLETED);
}

TEST(the_current_procedure_has_no_ccch)
{
    start_rig(PROFILE "procedure = current\nhs_common = yes\n", UMTS_CELL);
    const struct warning *w = write_all(with_security(primary(4352, 1))).warning;
    rig_run(rig, 7000);
    assert_delivered(w);
    assert_int_equal(count_in(&rig->blocks, MATCHING(.channel = IUB__CHANNEL__HS_CCCH)), 0);
    assert_int_equal(count_in(&rig->blocks, MATCHING(.channel = IUB__CHANNEL__DCH)),
                     4); /* too short for security */
    for (size_t i = 0; i < rig->blocks.count; i++)
        assert_false(rig->blocks.items[i].channel == IUB__CHANNEL__FACH &&
                     rig->blocks.items[i].first_octet == TCTF_CCCH);
}

TEST(a_ue_that_connects_during_a_warning)
{
    start_rig("[phones late]\nstate = cell_dch\nconnect_after_s = 20\n", UMTS_CELL);
    struct message m = with_text(primary(4352, 1), 1, 5, 0);
    write_all(m);
    rig_run(rig, 19000);
    assert_int_equal(phones("late", ALERTED, m).count, 0);
    rig_run(rig, 2000);
    assert_int_equal(phones("late", ALERTED, m).count, 1);
}

TEST(limits_refuse)
{
    start_rig("", UMTS_CELL);
    for (uint16_t id = 1; id <= CELL_WARNINGS_MAX + 1; id++)
        assert_int_equal(write_all(text(id, 1, 1, 60, 0)).result,
                         id > CELL_WARNINGS_MAX ? RESULT_TOO_MANY : RESULT_DONE);
    assert_int_equal(rig_request(rig, OPERATION_WRITE, text(1, 2, 1, 60, 0), NULL, 1).result,
                     RESULT_DONE);
}

TEST(a_cell_dch_ue_that_is_left_out_is_logged_wherever_it_is_listed)
{
    enum { LISTED = CELL_UES_MAX + 2 };
    Iub__Ue ues[LISTED], *pointers[LISTED];
    for (size_t i = 0; i < LISTED; i++) {
        ues[i] = (Iub__Ue){.id = i + 1, .state = IUB__UE__STATE__CELL_DCH};
        pointers[i] = &ues[i];
    }
    start_rig("", UMTS_CELL);
    struct cell *cell = rig->network.cells[0];
    const Iub__CellState listed = {.ues = pointers, .n_ues = LISTED};
    ues[LISTED - 1].state = IUB__UE__STATE__CELL_FACH_HS;
    assert_non_null(cell->ops->take_ues(cell, &listed));
    ues[0].state = IUB__UE__STATE__CELL_FACH_HS; /* now all those in CELL_DCH fit */
    assert_null(cell->ops->take_ues(cell, &listed));
    assert_int_equal(cell->ue_count, CELL_UES_MAX);
    assert_int_equal(cell->ues[0].umts.id, 2);
}

RUN_TESTS(T(every_phone_within_one_cycle_and_100_ms),
          T(every_occasion_of_every_pch_across_the_sfn_wrap),
          T(one_broadcast_reaches_the_last_phone_woken), T(three_broadcasts_ten_seconds_apart),
          T(periods_in_every_order), T(a_replace_whose_write_fails_has_still_killed),
          T(a_primary_that_has_been_paged_can_still_be_replaced_or_killed_once),
          T(kill_or_reset_during_paging_then_a_new_write),
          T(two_primaries_newer_first_each_in_whole_cycles),
          T(a_pile_of_primaries_with_one_cycle_each), T(categories),
          T(background_text_is_sent_or_refused),
          T(repetitions_move_out_of_the_paging_occasions_that_they_hit),
          T(a_new_sib5_has_new_tags_and_an_unchanged_one_keeps_them),
          T(ctch_on_demand_switches_on_and_off),
          T(a_ctch_on_demand_works_after_many_quick_switches), T(without_a_ctch_only_primaries_go),
          T(schedule_messages_delay_no_new_warning),
          T(text_after_the_reading_time_is_missed_and_wakes_nobody),
          T(text_does_not_go_on_paging_with_a_killed_primary), T(the_current_procedure_has_no_ccch),
          T(a_ue_that_connects_during_a_warning), T(limits_refuse),
          T(a_cell_dch_ue_that_is_left_out_is_logged_wherever_it_is_listed))
