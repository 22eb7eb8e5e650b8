/* The LTE scheduler, on a virtual clock. */
#include "tests/support/support.h"

#include "sched/delivery/delivery.h"

#define PCCH IUB__CHANNEL__LTE_PCCH
#define SIB1 IUB__CHANNEL__LTE_SIB1
#define SI IUB__CHANNEL__LTE_SI

TEST(cmas_pages_an_idle_cell)
{
    start_rig("", LTE_CELL);
    const struct warning *w = write_all(text(4371, 1, 1, 5, 1)).warning;
    rig_run(rig, 7000);
    const struct aired *page = nth_in(&rig->blocks, MATCHING(.channel = PCCH), 0);
    assert_true(page->cmas && !page->etws);
    assert_int_equal(rig->texts.items->sib, SIB12);
    assert_delivered(w);
}

TEST(every_occasion_for_every_t_and_nb)
{
    const char *const nb[] = {"4T", "2T", "T", "T/2", "T/4", "T/8", "T/16", "T/32"};
    for (unsigned choice = 0; choice < 64; choice++) {
        unsigned t = 32U << choice % 4, shift = choice / 4 % 8;
        char settings[128];
        snprintf(settings, sizeof settings, PROFILE "paging_cycle_ms = %u\nnb = %s\nduplex = %s\n",
                 t * 10, nb[shift], choice < 32 ? "fdd" : "tdd");
        start_rig(settings, LTE_CELL);
        const struct warning *w = write_all(primary(4352, 1)).warning;
        rig_run(rig, t * 10 + 700);
        assert_int_equal(phones("idle", ALERTED, primary(4352, 1)).count, 4 * t >> shift);
        rig_run(rig, 3 * t * 10 + 500);
        assert_int_equal(count_in(&rig->blocks, MATCHING(.channel = PCCH)), 4 * (4 * t >> shift));
        assert_delivered(w);
    }
}

TEST(sib1_lists_the_sibs_before_the_first_page_and_drops_them)
{
    for (frame_t sfn = 0; sfn < 16; sfn++) {
        start_rig(sfn < 8 ? "" : PROFILE "nb = 4T\n", LTE_CELL);
        run_to_sfn("enb", sfn, 16);
        write_all(with_text(primary(4352, 1), 1, 2, 2));
        rig_run(rig, 20000);
        const struct aired *before = nth_in(&rig->blocks, MATCHING(.channel = PCCH), 0);
        while (before->channel != SIB1)
            before--;
        assert_int_equal(before->listed, 1 << SIB10 | 1 << SIB11);
        assert_int_equal(nth_in(&rig->blocks, MATCHING(.channel = SIB1), -1)->listed, 0);
        frame_t lingered = nth_in(&rig->blocks, MATCHING(.channel = SI), -1)->frame -
                           nth_in(&rig->blocks, MATCHING(.channel = PCCH), -1)->frame;
        assert_in_range(lingered, 990, 1010);
    }
}

TEST(sib10_stays_as_long_as_its_text)
{
    start_rig("", LTE_CELL);
    write_all(with_text(primary(4352, 1), 1, 20, 3));
    rig_run(rig, 60000);
    frame_t last_text = rig->texts.items[2].frame,
            last_si = nth_in(&rig->blocks, MATCHING(.channel = SI), -1)->frame;
    assert_in_range(last_si, last_text, last_text + 8);
    assert_true(count_in(&rig->blocks, MATCHING(.channel = SI)) > 41 * 100 / 8);
}

TEST(one_broadcast_of_three_segments_written_at_sfn_1020)
{
    start_rig(PROFILE "paging_cycle_ms = 2560\n", LTE_CELL);
    run_to_sfn("enb", 1020, 1024);
    const struct warning *w = write_all(text(4371, 1, 8, 0, 1)).warning;
    rig_run(rig, 12000);
    assert_int_equal(count_in(&rig->blocks, MATCHING(.channel = SI)), 3);
    assert_delivered(w);
}

TEST(primary_secondary_and_cmas_within_one_frame)
{
    const struct message all[] = {primary(4352, 1), text(4352, 1, 4, 5, 2), text(4371, 1, 4, 5, 2)};
    for (unsigned order = 0; order < 6; order++) {
        start_rig("", LTE_CELL);
        for (unsigned i = 0; i < 3; i++)
            assert_int_equal(write_all(all[(order / 2 + (order % 2 ? 3 - i : i)) % 3]).result,
                             RESULT_DONE);
        rig_run(rig, 10000);
        for (const struct warning *w = rig->network.warnings; w; w = w->next)
            assert_delivered(w);
        assert_int_equal(rig->texts.count, 4);
    }
}

TEST(counts_agree_with_the_air)
{
    start_rig("", LTE_CELL);
    struct message m = text(4371, 1, 8, 10, 0);
    const struct warning *w = write_all(m).warning;
    rig_run(rig, 35000);
    assert_int_equal(kill_all(m).count, 4);
    int64_t silent_us = rig->now_us + 200 * MS_US;
    rig_run(rig, 20000);
    assert_int_equal(w->records->sent, 4);
    assert_int_equal(rig->network.broadcasts, 4);
    assert_int_equal(count_in(&rig->blocks, MATCHING(.channel = SI)), 4 * 3);
    assert_int_equal(count_in(&rig->blocks, MATCHING(.from_us = silent_us)), 0);
    for (frame_t i = 1; i < 4; i++) /* in the first window that is due */
        assert_in_range(rig->texts.items[i].first_frame - rig->texts.items[0].first_frame, i * 1000,
                        i * 1000 + 15);
}

TEST(warnings_do_not_interleave)
{
    start_rig("", LTE_CELL);
    for (uint16_t id = 4371; id < 4374; id++) {
        assert_int_equal(write_all(text(id, 1, 15, 3, 4)).result, RESULT_DONE);
        rig_run(rig, 130);
    }
    assert_int_equal(write_all(text(4375, 1, 15, 3, 4)).findings, FOUND(PERIOD_NOT_MET));
    rig_run(rig, 20000);
    assert_int_equal(rig->texts.count, 12); /* the rig counts only unbroken ones */
    assert_int_equal(count_in(&rig->blocks, MATCHING(.channel = SI)), 12 * 5);
}

TEST(duplicates_halves_and_replacement)
{
    start_rig("", LTE_CELL);
    const struct warning *cmas = write_all(text(4371, 1, 1, 5, 0)).warning,
                         *first = write_all(primary(4352, 1)).warning;
    assert_int_equal(write_all(primary(4352, 1)).result, RESULT_DUPLICATE);
    const struct warning *part = write_all(with_text(primary(4352, 1), 1, 5, 9)).warning;
    assert_true(part->records->has_text && !part->records->has_primary);
    struct outcome changed = write_all(text(4352, 1, 2, 5, 9));
    assert_int_equal(changed.result, RESULT_DUPLICATE);
    assert_int_equal(changed.findings, FOUND(CHANGED_TEXT));
    rig_run(rig, 3000);

    write_all(with_text(primary(4353, 1), 1, 5, 9));
    assert_true(warning_state(first) == RECORD_REPLACED && warning_state(part) == RECORD_REPLACED &&
                cmas->active);
    write_all(text(4371, 2, 1, 5, 0));
    assert_true(cmas->active);
    struct message alone = text(4372, 1, 1, 5, 2);
    alone.concurrent = false;
    assert_int_equal(write_all(alone).findings, FOUND(CMAS_NOT_CONCURRENT));
    assert_int_equal(rig->network.active_warnings, 2);
}

TEST(the_longest_content_with_coordinates)
{
    static uint8_t content[LTE_CONTENT_MAX], coordinates[COORDINATES_MAX] = {2};
    struct message m = text(4371, 1, 1, 20, 1);
    memcpy(content, m.content.data, m.content.size);
    m.content = (struct octets){content, sizeof content};
    m.coordinates = (struct octets){coordinates, sizeof coordinates};
    start_rig("[profile narrow]\nsi_max_octets = 117\n",
              LTE_CELL "l2,lte,enb,001-01,,,1,0x19B02,,narrow\n");
    struct outcome outcome = write_all(m);
    rig_run(rig, 12000);
    assert_int_equal(outcome.findings,
                     FOUND(CONTENT_SIZE) | FOUND(INVALID_COORDINATES) | FOUND(TOO_LONG));
    assert_int_equal(outcome.warning->records[1].result, RESULT_TOO_LONG);
    assert_int_equal(phones(NULL, GOT_TEXT, m).count, 256);
    assert_int_equal(missed_by(outcome.warning, PART_TEXT), 256);
}

TEST(phones_drop_partial_messages_and_duplicates_on_a_cell_change)
{
    start_rig(PROFILE "sib12_period_ms = 640\n[phones mover]\ncell = l1\nimsi = 0\nreselect = 3 "
                      "l2\nreselect = 30 l1\n",
              LTE_CELL "l2,lte,enb,001-01,,,1,0x19B02,,\n");
    struct message m = text(4371, 1, 15, 10, 0);
    write_all(m);
    rig_run(rig, 8000);
    assert_int_equal(phones("idle", GOT_TEXT, m).count, 256);
    assert_int_equal(phones("mover", GOT_TEXT, m).count, 0);
    rig_run(rig, 50000);
    assert_int_equal(phones("mover", GOT_TEXT, m).count, 1);
}

TEST(a_window_that_moves_is_paged_again)
{
    start_rig("", LTE_CELL);
    write_all(primary(4352, 1));
    rig_run(rig, 1000);
    write_all(text(4371, 1, 1, 5, 0));
    rig_run(rig, 30000); /* SIB10 has gone, and SIB12 has taken its window */
    assert_true(count_in(&rig->blocks, MATCHING(.channel = PCCH,
                                                .from_us = rig->now_us - 20 * SECOND_US)) >= 128);
    const struct warning *w = write_all(text(4372, 1, 1, 5, 1)).warning;
    rig_run(rig, 7000);
    assert_delivered(w);
}

/* TS 23.041 9.1.3.4.4 */
TEST(a_rare_sib10_still_comes_before_its_text)
{
    for (frame_t sfn = 0; sfn < 256; sfn += 23) {
        start_rig(PROFILE "sib10_period_ms = 2560\npaging_cycle_ms = 320\n", LTE_CELL);
        run_to_sfn("enb", sfn, 256);
        bool apart = sfn % 2;
        const struct warning *w =
            write_all(apart ? primary(4352, 1) : with_text(primary(4352, 1), 1, 1, 3)).warning;
        const struct warning *second = apart ? write_all(text(4352, 1, 1, 1, 3)).warning : w;
        rig_run(rig, 12000);
        assert_delivered(w);
        assert_delivered(second);
    }
}

/* TS 36.413 8.12.1.2 */
TEST(the_primary_goes_out_when_its_text_cannot)
{
    start_rig(PROFILE "sib11_period_ms = 320\n", LTE_CELL);
    struct outcome outcome = write_all(with_text(primary(4354, 1), 15, 1, 5));
    rig_run(rig, 10000);
    assert_int_equal(outcome.findings, FOUND(PERIOD_NOT_MET));
    assert_int_equal(missed_by(outcome.warning, PART_PRIMARY), 0);
    assert_int_equal(rig->texts.count, 0);
    assert_missed(outcome.warning, "idle", "repetition period");
}

TEST(sib11_or_sib12)
{
    const struct {
        uint16_t id;
        bool after_primary, concurrent;
        enum sib sib;
    } cases[] = {{0xA004, true, true, SIB11},  {0xA004, false, false, SIB11},
                 {0xA004, false, true, SIB12}, {50, true, false, SIB11},
                 {50, false, true, SIB12},     {4356, false, true, SIB11}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        start_rig("", LTE_CELL);
        const struct warning *cmas = write_all(text(4370, 1, 1, 5, 0)).warning;
        if (cases[i].after_primary)
            write_all(primary(cases[i].id, 1));
        struct message m = text(cases[i].id, 1, 1, 5, 1);
        m.concurrent = cases[i].concurrent;
        const struct warning *w = write_all(m).warning;
        rig_run(rig, 8000);
        assert_int_equal(nth_in(&rig->texts, MATCHING(.id = m.id), 0)->sib, cases[i].sib);
        assert_delivered(w);
        assert_true(cmas->active);
    }
}

TEST(a_new_primary_takes_the_old_ones_text_with_it)
{
    for (int64_t after_ms = 0; after_ms < 3000; after_ms += 500) {
        start_rig("", LTE_CELL);
        write_all(primary(4352, 1));
        const struct warning *old = write_all(text(4352, 1, 1, 1, 50)).warning;
        rig_run(rig, after_ms);
        write_all(primary(4353, 1));
        int64_t silent_us = rig->now_us + 200 * MS_US;
        rig_run(rig, 8000);
        assert_int_equal(warning_state(old), RECORD_REPLACED);
        assert_int_equal(count_in(&rig->blocks, MATCHING(.id = 4352, .from_us = silent_us)), 0);
    }
}

RUN_TESTS(T(a_rare_sib10_still_comes_before_its_text), T(the_primary_goes_out_when_its_text_cannot),
          T(sib11_or_sib12), T(a_new_primary_takes_the_old_ones_text_with_it),
          T(cmas_pages_an_idle_cell), T(every_occasion_for_every_t_and_nb),
          T(sib1_lists_the_sibs_before_the_first_page_and_drops_them),
          T(sib10_stays_as_long_as_its_text),
          T(one_broadcast_of_three_segments_written_at_sfn_1020),
          T(primary_secondary_and_cmas_within_one_frame), T(counts_agree_with_the_air),
          T(warnings_do_not_interleave), T(duplicates_halves_and_replacement),
          T(the_longest_content_with_coordinates),
          T(phones_drop_partial_messages_and_duplicates_on_a_cell_change),
          T(a_window_that_moves_is_paged_again))
