#include "daemon/store/snapshot.h"

struct stored_warning *snapshot_add_warning(struct snapshot *snapshot)
{
    snapshot->warnings = grow(snapshot->warnings, &snapshot->warning_capacity,
                              snapshot->warning_count + 1, sizeof *snapshot->warnings);
    return memset(&snapshot->warnings[snapshot->warning_count++], 0, sizeof *snapshot->warnings);
}

struct stored_report *snapshot_add_report(struct snapshot *snapshot)
{
    snapshot->reports = grow(snapshot->reports, &snapshot->report_capacity,
                             snapshot->report_count + 1, sizeof *snapshot->reports);
    return memset(&snapshot->reports[snapshot->report_count++], 0, sizeof *snapshot->reports);
}

void snapshot_add_entry(struct snapshot *snapshot, struct history_entry *entry)
{
    snapshot->entries = grow(snapshot->entries, &snapshot->entry_capacity,
                             snapshot->entry_count + 1, sizeof(struct history_entry *));
    snapshot->entries[snapshot->entry_count++] = entry;
}

void snapshot_add_deletion(struct snapshot *snapshot, uint64_t warning_id)
{
    snapshot->deleted_ids = grow(snapshot->deleted_ids, &snapshot->deleted_capacity,
                                 snapshot->deleted_count + 1, sizeof warning_id);
    snapshot->deleted_ids[snapshot->deleted_count++] = warning_id;
}

bool snapshot_is_empty(const struct snapshot *snapshot)
{
    return !snapshot->warning_count && !snapshot->report_count && !snapshot->entry_count &&
           !snapshot->deleted_count && !snapshot->cells.is_whole && !snapshot->cells.count;
}

void snapshot_clear(struct snapshot *snapshot)
{
    for (size_t i = 0; i < snapshot->warning_count; i++)
        stored_warning_free(&snapshot->warnings[i]);
    for (size_t i = 0; i < snapshot->report_count; i++)
        stored_report_clear(&snapshot->reports[i]);
    for (size_t i = 0; i < snapshot->entry_count; i++)
        history_entry_unref(snapshot->entries[i]);
    free(snapshot->warnings);
    free(snapshot->reports);
    free(snapshot->deleted_ids);
    free(snapshot->entries);
    free(snapshot->cells.items);
    free((void *)snapshot->cells.named_tags.data);
    *snapshot = (struct snapshot){0};
}
