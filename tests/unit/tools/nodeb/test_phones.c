/* The model phones follow the UE's rules, and notice what is left out. */
#include "tests/support/support.h"

#include "sched/delivery/delivery.h"

#define HSPA PROFILE "hs_common = yes\nhs_paging = yes\nhs_drx_cycle = 8\n"

static Iub__Channel lost_channel;

static bool one_occasion(const struct aired *block)
{
    return block->channel == lost_channel && block->frame % 128 == 77;
}

TEST(a_missing_occasion_is_noticed)
{
    const struct {
        Iub__Channel channel;
        const char *kind;
    } cases[] = {{IUB__CHANNEL__PCH, "idle"},
                 {IUB__CHANNEL__PICH, "ura_pch"},
                 {IUB__CHANNEL__HS_PCCH, "ura_pch_hs"},
                 {IUB__CHANNEL__HS_PICH, "cell_pch_hs"},
                 {IUB__CHANNEL__HS_BCCH, "cell_pch_h_rnti"},
                 {IUB__CHANNEL__LTE_PCCH, "connected"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        start_rig(HSPA, cases[i].channel == IUB__CHANNEL__LTE_PCCH ? LTE_CELL : UMTS_CELL);
        lost_channel = cases[i].channel;
        rig->drop = one_occasion;
        const struct warning *w = write_all(primary(4352, 1)).warning;
        rig_run(rig, 7000);
        assert_int_equal(phones(cases[i].kind, ALERTED, primary(4352, 1)).count, 127);
        assert_true(missed_by(w, PART_PRIMARY) > 0);
    }
}

TEST(the_ue_rules)
{
    enum { PLAIN, SIGNED, FORGED, STALE, TEST_TYPE };
    const struct {
        const char *keys;
        int message;
        int event; /* -1: nothing at all */
    } cases[] = {
        {"etws = no", SIGNED, -1},
        {"security = yes", SIGNED, ALERTED},
        {"security = yes", PLAIN, EVENT(NO_SECURITY_INFORMATION)},
        {"security = yes", FORGED, EVENT(BAD_SIGNATURE)},
        {"security = yes", STALE, EVENT(STALE_TIMESTAMP)},
        {"security = no", FORGED, ALERTED},
        {"security = yes\ntrusted_plmns = 001-01", PLAIN, ALERTED},
        {"security = yes\ntrusted_plmns = 001-02", PLAIN, EVENT(NO_SECURITY_INFORMATION)},
        {"authenticated = no", SIGNED, EVENT(NETWORK_NOT_AUTHENTICATED)},
        {"authenticated = no\nsecurity = yes", SIGNED, ALERTED},
        {"", TEST_TYPE, EVENT(TEST_TYPE)},
        {"test_phone = yes", TEST_TYPE, ALERTED},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        char settings[256];
        snprintf(settings, sizeof settings, VALID_SIGNATURE "[phones one]\nimsi = 123456\n%s\n",
                 cases[i].keys);
        start_rig(settings, UMTS_CELL);
        struct message m =
            cases[i].message == PLAIN ? primary(4352, 1) : with_security(primary(4352, 1));
        m.security[20] ^= cases[i].message == FORGED;
        m.security[3] ^= cases[i].message == STALE ? 0x10 : 0; /* an hour */
        m.warning_type =
            cases[i].message == TEST_TYPE ? WARNING_TEST << WARNING_TYPE_SHIFT : m.warning_type;
        write_all(m);
        rig_run(rig, 9000);
        for (int event = ALERTED; event <= EVENT(BAD_SIGNATURE); event++)
            assert_int_equal(phones("one", event, m).count, event == cases[i].event);
    }
}

TEST(block_loss_is_seeded_and_repeats_overcome_it)
{
    size_t early[3];
    for (int run = 0; run < 3; run++) {
        start_rig(run < 2 ? "[nodeb]\nblock_loss_percent = 5\nseed = 1\n"
                          : "[nodeb]\nblock_loss_percent = 5\nseed = 2\n",
                  UMTS_CELL LTE_CELL);
        struct message m = with_text(primary(4352, 1), 2, 1, 0);
        const struct warning *w = write_all(m).warning;
        rig_run(rig, 2000);
        early[run] = rig->event_count;
        assert_true(missed_by(w, PART_TEXT) > 0);
        rig_run(rig, 30000);
        assert_delivered(w);
    }
    assert_int_equal(early[0], early[1]);
    assert_int_not_equal(early[0], early[2]);
}

/* Release 8 of TS 23.041 9.1.2, step 6: the three outcomes for a text, and the pages after each. */
TEST(security_decides_on_the_text_and_on_later_pages)
{
    enum { SIGNED, PLAIN, FORGED };
    for (int first = SIGNED; first <= FORGED; first++) {
        start_rig(VALID_SIGNATURE "[phones one]\nimsi = 7\nsecurity = yes\nignore_pages_s = 30\n",
                  UMTS_CELL);
        struct message m = with_text(primary(4352, 0x10), 1, 0, 1);
        m = first == PLAIN ? m : with_security(m);
        m.security[20] ^= first == FORGED;
        const struct warning *w = write_all(m).warning;
        rig_run(rig, 15000);
        struct tally tallies[CELL_KINDS_MAX];
        const struct tally *one = &tallies[delivery_tallies(w->records, tallies) - 1];
        assert_string_equal(one->kind->name, "one");
        assert_int_equal(one->got[PART_TEXT].count, first != FORGED);
        assert_int_equal(one->authenticated, first == SIGNED);
        assert_int_equal(one->not_authenticated, first == PLAIN);

        w = write_all(with_security(primary(4352, 0x20))).warning;
        rig_run(rig, 30000);
        if (first == SIGNED)
            assert_passes(w);
        else
            assert_missed(w, "one", "ignoring pages");
        w = write_all(with_security(primary(4352, 0x30))).warning;
        rig_run(rig, 15000);
        assert_passes(w);
    }
}

/* TS 23.041 8.1 and 9.4.1.2.2 */
TEST(a_test_warning_is_for_the_test_phone_alone)
{
    struct message by_type = with_text(primary(4355, 1), 1, 0, 1);
    by_type.warning_type = WARNING_TEST << WARNING_TYPE_SHIFT;
    const struct message tests[] = {by_type, text(4355, 1, 1, 0, 1)};
    for (size_t i = 0; i < COUNT(tests); i++) {
        start_rig("", UMTS_CELL LTE_CELL);
        const struct warning *w = write_all(tests[i]).warning;
        rig_run(rig, 15000);
        assert_int_equal(phones(NULL, ALERTED, tests[i]).count, tests[i].has_primary ? 2 : 0);
        assert_int_equal(phones(NULL, GOT_TEXT, tests[i]).count, 2);
        assert_int_equal(phones("test_phone", GOT_TEXT, tests[i]).count, 2);
        assert_passes(w);
    }
}

/* TS 23.041 9.1.3.4.4 */
TEST(a_primary_after_its_own_text_is_discarded)
{
    start_rig("", LTE_CELL);
    write_all(text(4354, 1, 1, 5, 9));
    rig_run(rig, 8000);
    struct outcome late = write_all(primary(4354, 1));
    rig_run(rig, 15000);
    assert_int_equal(late.findings, FOUND(PRIMARY_AFTER_TEXT));
    assert_missed(late.warning, "idle", "text first");
}

TEST(content_that_cannot_be_shown_is_not_had)
{
    for (int lte = 0; lte < 2; lte++) {
        start_rig("", lte ? LTE_CELL : UMTS_CELL);
        struct message m = with_text(primary(4352, 1), 1, 0, 1);
        m.content = from_hex("00");
        const struct warning *w = write_all(m).warning;
        rig_run(rig, 2500); /* paging goes on, but every phone has given its last word */
        assert_int_equal(rig->texts.count, 1);
        assert_int_equal(phones(NULL, GOT_TEXT, m).count, 0);
        assert_missed(w, "idle", "no text that they can display");
    }
}

/* TS 23.041 9.1.3.4.2, step 7 */
TEST(a_geofencing_trigger_is_never_shown)
{
    start_rig("", LTE_CELL);
    const struct warning *w = write_all(text(MESSAGE_ID_GEOFENCING_TRIGGER, 1, 1, 0, 1)).warning;
    rig_run(rig, 15000);
    assert_int_equal(rig->texts.count, 1);
    assert_int_equal(rig->event_count, 0);
    assert_int_equal(judged(w), VERDICT_NOT_ADDRESSED);
}

/* TS 23.041 8.2: 24 hours, and one hour under Japan's country codes. */
TEST(duplicates_are_remembered_across_a_reload_until_they_expire)
{
    const struct {
        const char *cell;
        int64_t hours;
    } cases[] = {{UMTS_CELL, 24}, {LTE_CELL, 24}, {"l1,lte,enb,440-10,,,1,0x19B01,,\n", 1}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        start_rig("", cases[i].cell);
        rig->step_us = 900 * MS_US;
        struct message m = with_text(primary(4352, 1), 1, 0, 1);
        write_all(m);
        rig_run(rig, 30000);
        rig_reload(rig, PROFILE "paging_cycle_ms = 640\n", cases[i].cell);
        rig_run(rig, cases[i].hours * 3600000 - 120000);
        const struct warning *again = write_all(m).warning;
        rig_run(rig, 120000);
        assert_missed(again, "idle", "duplicate");
        again = write_all(m).warning;
        rig_run(rig, 30000);
        assert_passes(again);
    }
}

RUN_TESTS(T(a_missing_occasion_is_noticed), T(the_ue_rules),
          T(block_loss_is_seeded_and_repeats_overcome_it),
          T(security_decides_on_the_text_and_on_later_pages),
          T(a_test_warning_is_for_the_test_phone_alone),
          T(a_primary_after_its_own_text_is_discarded), T(content_that_cannot_be_shown_is_not_had),
          T(a_geofencing_trigger_is_never_shown),
          T(duplicates_are_remembered_across_a_reload_until_they_expire))
