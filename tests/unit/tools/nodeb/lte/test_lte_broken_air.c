/* The LTE model phones notice each rule that is broken on the air. */
#include "tests/unit/tools/nodeb/broken_air.h"

#include "proto/lte/rrc.h"

static void cmas_flag_only(struct block *block)
{
    struct per out = altered_writer();
    if (block->channel != CHANNEL(LTE_PCCH))
        return;
    lte_paging(&out, &(struct lte_paging){.cmas = true});
    block->data = (struct octets){altered, per_size(&out)};
}

/* TS 36.331 5.3.2.3 */
TEST(each_paging_flag_is_for_its_own_sibs)
{
    assert_int_equal(left_out((struct breakage){"", LTE_CELL, NULL, cmas_flag_only},
                              warning_sent_once(), "idle", ALERTED),
                     128);
}

static bool no_sib1(const struct aired *block)
{
    return block->channel == CHANNEL(LTE_SIB1);
}

TEST(without_sib1_an_lte_phone_stays_silent)
{
    start_rig("", LTE_CELL);
    rig->drop = no_sib1;
    write_all(with_text(primary(4352, 1), 1, 1, 0));
    rig_run(rig, 7000);
    assert_int_equal(rig->event_count, 0);
}

static void paging_a_subframe_early(struct block *block)
{
    block->subframe -= block->channel == CHANNEL(LTE_PCCH);
}

static void si_a_window_late(struct block *block)
{
    if (block->channel == CHANNEL(LTE_SI))
        block->frame += howmany(rig->network.cells[0]->profile->radio.lte.si_window_ms, 10);
}

/* TS 36.304 7.2 and TS 36.331 5.2.3 */
TEST(paging_occasions_and_si_windows)
{
    struct breakage b = {"", LTE_CELL, NULL, paging_a_subframe_early};
    assert_int_equal(left_out(b, warning_sent_once(), "idle", ALERTED), 128);
    b.alter = si_a_window_late;
    assert_int_equal(left_out(b, text(4371, 1, 1, 0, 1), "idle", GOT_TEXT), 128);
}

static void edit_segment(struct block *block, void (*edit)(struct lte_segment *segment))
{
    static struct lte_si si;
    struct per in = per_reader(block->data, PER_UNALIGNED), out = altered_writer();
    if (block->channel != CHANNEL(LTE_SI))
        return;
    lte_si(&in, &si);
    edit(&si.segment);
    lte_si(&out, &si);
    block->data = (struct octets){altered, per_size(&out)};
}

#define SEGMENT_WITH(name, change)                                                                 \
    static void name##_edit(struct lte_segment *segment)                                           \
    {                                                                                              \
        change;                                                                                    \
    }                                                                                              \
    static void name(struct block *block)                                                          \
    {                                                                                              \
        edit_segment(block, name##_edit);                                                          \
    }

SEGMENT_WITH(no_last_segment, segment->last = false)
SEGMENT_WITH(no_coding_scheme, segment->has_dcs = false)
SEGMENT_WITH(second_of_another_serial, segment->serial += segment->number == 1)
SEGMENT_WITH(no_pages, segment->data[0] = segment->number ? segment->data[0] : 0)
SEGMENT_WITH(fewer_coordinates, segment->coordinates_size /= 2)

/* TS 36.331 5.2.2.18 and 5.2.2.19; TS 23.041 9.4.2.2.5 */
TEST(a_text_needs_every_segment_and_pages_to_show)
{
    void (*const ways[])(struct block *) = {no_last_segment, no_coding_scheme,
                                            second_of_another_serial, no_pages};
    for (size_t i = 0; i < COUNT(ways); i++)
        for (uint16_t id = 4352; id < 4400; id += 24) /* SIB11, then SIB12 */
            assert_int_equal(left_out((struct breakage){"", LTE_CELL, NULL, ways[i]},
                                      text(id, 1, 8, 0, 1), "idle", GOT_TEXT),
                             128);
}

TEST(coordinates_are_part_of_the_text)
{
    struct message m = text(4371, 1, 1, 0, 1);
    m.coordinates = from_hex("3028b2beb38d91600140");
    left_out((struct breakage){"", LTE_CELL, NULL, fewer_coordinates}, m, "idle", GOT_TEXT);
    assert_missed(rig->network.warnings, "idle", "other coordinates");
}

static bool sib10_only_after_the_text(const struct aired *block)
{
    return block->channel == CHANNEL(LTE_SI) && block->sib == SIB10 && !rig->texts.count;
}

/* TS 23.041 9.1.3.4.4 */
TEST(a_primary_that_comes_after_its_text)
{
    assert_int_equal(left_out((struct breakage){"", LTE_CELL, sib10_only_after_the_text},
                              warning_sent_once(), "idle", ALERTED),
                     128);
    assert_missed(rig->network.warnings, "idle", "text first");
}

RUN_TESTS(T(each_paging_flag_is_for_its_own_sibs), T(without_sib1_an_lte_phone_stays_silent),
          T(paging_occasions_and_si_windows), T(a_text_needs_every_segment_and_pages_to_show),
          T(coordinates_are_part_of_the_text), T(a_primary_that_comes_after_its_text))
