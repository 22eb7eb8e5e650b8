/* The UMTS model phones notice each rule that is broken on the air. */
#include "tests/unit/tools/nodeb/broken_air.h"

#define HS_COMMON PROFILE "hs_common = yes\ndcch_to_h_rnti = no\n"
#define HSPA HS_COMMON "hs_paging = yes\nhs_drx_cycle = 8\nhs_drx_burst = 2\n"

/* ---- Where phones listen ---- */

static bool only_odd_frames(const struct aired *block)
{
    bool common = block->channel == CHANNEL(FACH) || block->channel == CHANNEL(HS_BCCH) ||
                  block->channel == CHANNEL(HS_CCCH);
    return common && block->frame % 2 == 0;
}

/* TS 25.331 8.5.11: one phone in 8 measures in each frame, on the FACH and on HS-DSCH. */
TEST(measurement_occasions)
{
    struct breakage b = {HS_COMMON, UMTS_CELL, only_odd_frames};
    assert_int_equal(left_out(b, primary(4352, 1), "cell_fach", ALERTED), 1);
    assert_true(left_out(b, primary(4352, 1), "cell_fach_hs", ALERTED) > 0);
}

static bool outside_one_burst(const struct aired *block)
{
    return (block->channel == CHANNEL(HS_BCCH) && block->frame % 8) ||
           block->channel == CHANNEL(HS_CCCH);
}

/* TS 25.331 8.5.49: two frames in eight. */
TEST(drx_in_cell_fach)
{
    assert_int_equal(left_out((struct breakage){HSPA, UMTS_CELL, outside_one_burst},
                              primary(4352, 1), "cell_fach_drx", ALERTED),
                     6);
}

static void first_sccpch_only(struct block *block)
{
    if (block->channel == CHANNEL(FACH) || block->channel == CHANNEL(PCH))
        block->lanes &= 1;
}

/* TS 25.331 8.5.19 and TS 25.304 8.1 */
TEST(the_choice_of_sccpch)
{
    struct breakage b = {PROFILE "sccpch = pch+fach, ctch\n", UMTS_CELL, NULL, first_sccpch_only};
    assert_int_equal(left_out(b, primary(4352, 1), "cell_fach", ALERTED), 8);
    b.settings = PROFILE "sccpch = pch+fach, pch+fach+ctch\n";
    assert_int_equal(left_out(b, primary(4352, 1), "idle", ALERTED), 128);
}

static void first_indicator_off(struct block *block)
{
    if (block->channel != CHANNEL(PICH))
        return;
    memcpy(altered, block->data.data, block->data.size);
    altered[0] &= 0x7f;
    block->data.data = altered;
}

/* TS 25.304 8.3: of 128 phones, 8 use the first of 18 indicators. */
TEST(paging_indicators)
{
    assert_int_equal(
        left_out((struct breakage){PROFILE "np = 18\n", UMTS_CELL, NULL, first_indicator_off},
                 primary(4352, 1), "idle", ALERTED),
        8);
}

static bool no_dch(const struct aired *block)
{
    return block->channel == CHANNEL(DCH);
}

TEST(cell_dch_has_only_its_dcch)
{
    assert_int_equal(
        left_out((struct breakage){"", UMTS_CELL, no_dch}, primary(4352, 1), "cell_dch", ALERTED),
        1);
}

/* TS 25.304 6.2. Here the layout itself breaks the air: 75 blocks cover every even frame. */
TEST(a_paging_occasion_on_another_sccpch)
{
    start_rig(PROFILE "sccpch = pch+fach, fach+ctch\n", UMTS_CELL);
    struct message m = with_text(primary(4352, 1), 15, 0, 1);
    const struct warning *w = write_all(m).warning;
    rig_run(rig, 15000);
    assert_int_equal(phones("idle", GOT_TEXT, m).count, 64);
    assert_missed(w, "idle", "paging occasion");
}

/* ---- System information ---- */

static void edit_sib5(struct block *block, void (*edit)(struct rrc_sib5 *sib5))
{
    struct rrc_sib5 sib5 = {0};
    struct per in = per_reader(block->data, PER_UNALIGNED), out = altered_writer();
    if (block->channel != CHANNEL(SIB5))
        return;
    rrc_sib5(&in, &sib5);
    sib5.sccpch_bits = rig->network.cells[0]->profile->radio.umts.sccpch_bits;
    edit(&sib5);
    rrc_sib5(&out, &sib5);
    block->data = (struct octets){altered, per_size(&out)};
}

#define SIB5_WITH(name, change)                                                                    \
    static void name##_edit(struct rrc_sib5 *sib5)                                                 \
    {                                                                                              \
        change;                                                                                    \
    }                                                                                              \
    static void name(struct block *block)                                                          \
    {                                                                                              \
        edit_sib5(block, name##_edit);                                                             \
    }

SIB5_WITH(no_hs_common, sib5->common_h_rntis = 0)
SIB5_WITH(no_hs_paging, sib5->hs_paging = false)
SIB5_WITH(no_ctch, sib5->ctch_indicator = false)
SIB5_WITH(other_ctch_offset, sib5->ctch_k = 1)

TEST(phones_listen_only_where_sib5_says)
{
    struct breakage b = {HSPA, UMTS_CELL, .reload = HSPA "ctch_n = 4\n"};
    b.alter = no_hs_common;
    assert_int_equal(left_out(b, warning_sent_once(), "cell_fach_drx", ALERTED), 8);
    b.alter = no_hs_paging;
    assert_int_equal(left_out(b, warning_sent_once(), "ura_pch_hs", ALERTED), 128);
    b.alter = no_ctch;
    assert_int_equal(left_out(b, warning_sent_once(), "idle", GOT_TEXT), 128);
    b.alter = other_ctch_offset;
    assert_int_equal(left_out(b, warning_sent_once(), "idle", GOT_TEXT), 128);
}

static void edit_mib(struct block *block, bool old_mib_tag)
{
    struct rrc_mib mib = {0};
    struct per in = per_reader(block->data, PER_UNALIGNED), out = altered_writer();
    if (block->channel != CHANNEL(MIB))
        return;
    rrc_mib(&in, &mib);
    *(old_mib_tag ? &mib.tag : &mib.sib5_tag) = 1;
    rrc_mib(&out, &mib);
    block->data = (struct octets){altered, per_size(&out)};
}

static void old_mib_tag(struct block *block)
{
    edit_mib(block, true);
}

static void old_sib5_tag(struct block *block)
{
    edit_mib(block, false);
}

/* TS 25.331 8.1.1.7: with either tag unchanged, they go on reading the old CTCH occasions. */
TEST(value_tags)
{
    struct breakage b = {"", UMTS_CELL, .reload = PROFILE "ctch_n = 8\nctch_k = 3\n"};
    b.alter = old_mib_tag;
    assert_int_equal(left_out(b, warning_sent_once(), "idle", GOT_TEXT), 128);
    b.alter = old_sib5_tag;
    assert_int_equal(left_out(b, warning_sent_once(), "idle", GOT_TEXT), 128);
}

static bool no_pch(const struct aired *block)
{
    return block->channel == CHANNEL(PCH);
}

TEST(an_unannounced_change_is_not_read)
{
    assert_int_equal(left_out((struct breakage){PROFILE "ctch = on_demand\n", UMTS_CELL, no_pch},
                              text(50, 1, 1, 0, 1), "idle_cbs_on", GOT_TEXT),
                     1);
}

/* ---- The CTCH ---- */

static bool one_ctch_block(const struct aired *block)
{
    return block->channel == CHANNEL(CTCH) && block->frame % 20 == 0;
}

/* TS 25.322 11.2.3 */
TEST(a_text_needs_every_block)
{
    assert_int_equal(left_out((struct breakage){"", UMTS_CELL, one_ctch_block}, warning_sent_once(),
                              "idle", GOT_TEXT),
                     128);
}

/* TS 25.331 8.1.17.3: without the page, nothing starts the reading of CBS. */
TEST(a_phone_that_is_not_woken_reads_no_text)
{
    assert_int_equal(
        left_out((struct breakage){"", UMTS_CELL, no_pch}, warning_sent_once(), "idle", GOT_TEXT),
        128);
}

#define ODD_ID 0x5A5A /* the same in either order of bits */

static void schedule_for_another_message(struct block *block)
{
    bool before_text = count_in(&rig->blocks, MATCHING(.channel = CHANNEL(CTCH))) == 1;
    if (block->channel != CHANNEL(CTCH) || !before_text)
        return;
    memcpy(altered, block->data.data, block->data.size);
    *(uint8_t *)must(memmem(altered, block->data.size, "\x5A\x5A", 2)) = 0;
    block->data.data = altered;
}

/* TS 25.324 9.4: a phone sleeps through what a Schedule message describes as something else. */
TEST(drx_level_2)
{
    for (int broken = 0; broken < 2; broken++) {
        start_rig(PROFILE "ctch_schedule = yes\n", UMTS_CELL);
        rig->alter = broken ? schedule_for_another_message : NULL;
        const struct warning *w = write_all(with_text(primary(ODD_ID, 1), 1, 0, 1)).warning;
        rig_run(rig, 15000);
        assert_int_equal(rig->simulator.counters.untrue_schedules, broken);
        assert_int_equal(judged(w), broken ? VERDICT_MISSED : VERDICT_PASS);
    }
}

RUN_TESTS(T(measurement_occasions), T(drx_in_cell_fach), T(the_choice_of_sccpch),
          T(paging_indicators), T(cell_dch_has_only_its_dcch),
          T(a_paging_occasion_on_another_sccpch), T(phones_listen_only_where_sib5_says),
          T(value_tags), T(an_unannounced_change_is_not_read), T(a_text_needs_every_block),
          T(a_phone_that_is_not_woken_reads_no_text), T(drx_level_2))
