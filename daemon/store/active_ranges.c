#include "daemon/store/active_ranges.h"

static bool continues(const struct active_range *range, const struct active_range *next)
{
    return range->sequence == next->sequence && range->has_text == next->has_text &&
           range->first_record + range->record_count == next->first_record;
}

static void add_record(struct active_ranges *ranges, const struct warning *w, uint32_t index)
{
    struct active_range alone = {w->sequence, index, 1, w->records[index].has_text};
    struct active_range *last = ranges->count ? &ranges->items[ranges->count - 1] : NULL;
    if (last && continues(last, &alone)) {
        last->record_count++;
        return;
    }
    ranges->items = grow(ranges->items, &ranges->capacity, ranges->count + 1, sizeof alone);
    ranges->items[ranges->count++] = alone;
}

struct active_ranges active_ranges_of(const struct network *network)
{
    struct active_ranges ranges = {0};
    for (const struct warning *w = network->warnings; w; w = w->next) {
        if (!w->sequence || !w->active)
            continue;
        for (uint32_t i = 0; i < w->count; i++)
            if (w->records[i].state == RECORD_ACTIVE)
                add_record(&ranges, w, i);
    }
    return ranges;
}

/* The range that has this record, or NULL. The search goes on from *cursor, so the calls must come
 * in the order of the ranges. */
static const struct active_range *find_range(const struct active_ranges *ranges, size_t *cursor,
                                             uint64_t sequence, size_t record_index)
{
    for (; *cursor < ranges->count; ++*cursor) {
        const struct active_range *range = &ranges->items[*cursor];
        size_t end = (size_t)range->first_record + range->record_count;
        if (range->sequence < sequence)
            break;
        if (range->sequence == sequence && record_index < end)
            return record_index >= range->first_record ? range : NULL;
    }
    return NULL;
}

void active_ranges_apply(const struct active_ranges *ranges, struct snapshot *loaded)
{
    size_t cursor = 0;
    for (size_t left = loaded->warning_count; left > 0; left--) { /* newest first */
        struct stored_warning *w = &loaded->warnings[left - 1];
        for (size_t i = 0; i < stored_record_count(w); i++) {
            struct progress progress = stored_progress(w, i);
            const struct active_range *range = find_range(ranges, &cursor, w->sequence, i);
            if (progress.state != RECORD_ACTIVE)
                continue;
            if (!range) {
                w->ended_by = progress.state = RECORD_KILLED;
            } else if (!range->has_text && progress.flags & PROGRESS_HAS_TEXT) {
                progress.flags &= (uint8_t)~PROGRESS_HAS_TEXT;
                progress.flags |= PROGRESS_LOST_TEXT;
            }
            stored_set_progress(w, i, progress);
        }
    }
}
