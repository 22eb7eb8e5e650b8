#include "sched/umts/reading_time.h"

#include "sched/request/related.h"

#define CBS_LEVEL_1_US (SECOND_US * 2 * 60)
#define CBS_LEVEL_2_US (SECOND_US * 30 * 60)

void reading_time_count_page(struct cell *cell, const struct scheduled_warning *scheduled)
{
    struct umts_cell *umts = &cell->radio.umts;
    if (message_is_test(scheduled_message(scheduled)))
        return;
    umts->woken_us = scheduled_record(scheduled)->first_page_us;
    umts->cbs_until_us = MAX(umts->cbs_until_us, umts->woken_us + CBS_LEVEL_1_US);
}

void reading_time_count_schedule(struct cell *cell, frame_t frame)
{
    struct umts_cell *umts = &cell->radio.umts;
    bool all_awake = node_time_us(cell->node, frame - cell->drx_cycle_frames) > umts->woken_us;
    if (all_awake && node_time_us(cell->node, frame) < umts->cbs_until_us)
        umts->cbs_until_us = MAX(umts->cbs_until_us, umts->woken_us + CBS_LEVEL_2_US);
}

void reading_time_check(struct request *r, const struct cell *cell, const struct change *change)
{
    if (change->record.has_primary || findings_get(&r->findings, FINDING_TEXT_TOO_LATE))
        return;
    const struct cell_record *primary = related_primary(r, cell);
    if (!primary)
        return;
    int64_t until_us = MAX(cell->radio.umts.cbs_until_us, primary->arrival_us + CBS_LEVEL_1_US);
    if (r->arrival_us + change_text_frames(r, cell, change) * FRAME_US > until_us)
        findings_add(
            &r->findings, FINDING_TEXT_TOO_LATE,
            "The text came %jd s after its primary notification. In UMTS cells such as %s, phones "
            "that were woken may stop reading after 2 minutes, or 30 if they have seen Schedule "
            "messages. Send the text sooner, or with a primary notification of a new serial "
            "number.",
            (intmax_t)((r->arrival_us - primary->arrival_us) / SECOND_US), cell->config.name);
}
