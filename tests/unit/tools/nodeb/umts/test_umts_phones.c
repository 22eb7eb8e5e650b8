/* The UMTS model phones listen only where and when their state lets them. */
#include "tests/support/support.h"

#define HSPA PROFILE "hs_common = yes\nhs_paging = yes\nhs_drx_cycle = 8\n"

static bool odd_ccch(const struct aired *block)
{
    return block->channel == IUB__CHANNEL__FACH && block->first_octet == TCTF_CCCH &&
           block->frame % 2;
}

TEST(a_missing_ccch_copy_is_noticed)
{
    for (int dropped = 0; dropped < 2; dropped++) {
        start_rig(VALID_SIGNATURE "[phones fach]\nstate = cell_fach\nsecurity = yes\n", UMTS_CELL);
        rig->drop = dropped ? odd_ccch : NULL;
        write_all(with_security(primary(4352, 1)));
        rig_run(rig, 9000);
        /* The other copy takes two even frames, and two of eight phones are measuring in those. */
        assert_int_equal(phones("fach", ALERTED, primary(4352, 1)).count, dropped ? 6 : 8);
        assert_int_equal(phones("fach", EVENT(T325_EXPIRED), primary(4352, 1)).count,
                         dropped ? 2 : 0);
    }
}

static bool no_hs_pcch(const struct aired *block)
{
    return block->channel == IUB__CHANNEL__HS_PCCH;
}

TEST(ura_pch_never_hears_the_change_indication)
{
    start_rig(HSPA, UMTS_CELL);
    rig->drop = no_hs_pcch;
    write_all(primary(4352, 1));
    rig_run(rig, 7000);
    assert_int_equal(phones("ura_pch_hs", ALERTED, primary(4352, 1)).count, 0);
    assert_int_equal(phones("cell_pch_hs", ALERTED, primary(4352, 1)).count, 0);
    assert_int_equal(phones("cell_pch_h_rnti", ALERTED, primary(4352, 1)).count, 128);
}

TEST(only_woken_phones_read_text)
{
    start_rig("", UMTS_CELL);
    write_all(text(50, 1, 1, 5, 1));
    rig_run(rig, 2000);
    assert_int_equal(phones(NULL, GOT_TEXT, text(50, 1, 1, 5, 1)).count, 1);
    write_all(primary(4352, 1));
    rig_run(rig, 100000);
    write_all(text(51, 1, 1, 5, 1));
    rig_run(rig, 40000);
    write_all(text(52, 1, 1, 5, 1));
    rig_run(rig, 2000);
    assert_int_equal(phones("idle", GOT_TEXT, text(51, 1, 1, 5, 1)).count, 128);
    assert_int_equal(phones("idle", GOT_TEXT, text(52, 1, 1, 5, 1)).count, 0);
}

RUN_TESTS(T(a_missing_ccch_copy_is_noticed), T(ura_pch_never_hears_the_change_indication),
          T(only_woken_phones_read_text))
