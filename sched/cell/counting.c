#include "sched/cell/counting.h"

#include "sched/network.h"

void cell_count_page(struct cell *cell, int slot, frame_t frame)
{
    const struct scheduled_warning *scheduled = &cell->scheduled[slot];
    struct cell_record *record = scheduled_record(scheduled);
    if (record->first_page_us)
        return;
    record->first_page_us = node_time_us(cell->node, frame + cell->ops->page_delay_frames);
    record_note_report_changed(scheduled->warning, record);
    if (cell->ops->first_page_counted)
        cell->ops->first_page_counted(cell, scheduled);
}

/* Makes room for one more of the latest broadcasts. The oldest is dropped if the node has confirmed
 * it, and is otherwise merged into the next, so that a late report still takes it back. */
static void drop_oldest_broadcast(struct cell_record *record, frame_t confirmed)
{
    struct broadcast_frames *latest = record->latest_broadcasts;
    bool is_confirmed = (int32_t)(latest[0].last - (uint32_t)confirmed) < 0;
    if (is_confirmed) {
        record->merged_broadcasts = 0;
    } else {
        record->merged_broadcasts = (uint8_t)MIN(record->merged_broadcasts + 1, UINT8_MAX);
        latest[1].first = latest[0].first;
    }
    memmove(latest, latest + 1, --record->latest_broadcast_count * sizeof *latest);
}

void cell_count_broadcast(struct cell *cell, int slot, uint32_t sent, frame_t first, frame_t last)
{
    const struct scheduled_warning *scheduled = &cell->scheduled[slot];
    struct cell_record *record = scheduled_record(scheduled);
    if (record->latest_broadcast_count == LATEST_BROADCASTS_MAX)
        drop_oldest_broadcast(record, cell->node->confirmed);
    record->latest_broadcasts[record->latest_broadcast_count++] =
        (struct broadcast_frames){(uint32_t)first, (uint32_t)last};
    record->sent = sent;
    if (!record->first_text_us) {
        record->first_text_us = node_time_us(cell->node, last + 1);
        record_note_report_changed(scheduled->warning, record);
    }
    scheduled->warning->network->broadcasts++;
    warning_touch(scheduled->warning);
}

static bool overlaps(const struct cell *cell, struct broadcast_frames broadcast, frame_t first,
                     frame_t last)
{
    /* It has only the low bits of its frames, which lie shortly before the cell's. */
    frame_t ended = cell->air.frame - (uint32_t)((uint32_t)cell->air.frame - broadcast.last);
    frame_t began = ended - (uint32_t)(broadcast.last - broadcast.first);
    return ended >= first && began <= last;
}

bool cell_uncount_broadcasts(struct cell *cell, struct scheduled_warning *scheduled, frame_t first,
                             frame_t last)
{
    struct cell_record *record = scheduled_record(scheduled);
    uint8_t kept = 0;
    uint32_t lost = 0;
    for (uint8_t i = 0; i < record->latest_broadcast_count; i++) {
        if (!overlaps(cell, record->latest_broadcasts[i], first, last)) {
            record->latest_broadcasts[kept++] = record->latest_broadcasts[i];
            continue;
        }
        lost++;
        if (i == 0) {
            lost += record->merged_broadcasts;
            record->merged_broadcasts = 0;
        }
    }
    if (!lost)
        return false;
    record->latest_broadcast_count = kept;
    record->sent = scheduled->sent -= lost;
    if (!scheduled->sent) {
        record->first_text_us = 0;
        record_note_report_changed(scheduled->warning, record);
    }
    if (first <= scheduled->served)
        scheduled_mark_unserved(scheduled);
    scheduled->warning->network->broadcasts_lost += lost;
    warning_touch(scheduled->warning);
    return true;
}
