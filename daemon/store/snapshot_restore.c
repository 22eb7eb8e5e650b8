#include "daemon/store/snapshot_restore.h"

#include <stdio.h>

#include "daemon/store/evidence.h"
#include "lib/log.h"
#include "sched/cell/admission.h"
#include "sched/cell/warnings.h"
#include "sched/warning_list.h"

static void note_not_resumed(const struct warning *warning, const struct cell_record *record,
                             const char *part)
{
    record->cell->data_kept = false;
    log_about(LOG_WARNING, (struct log_subject){.cell = record->cell->config.name},
              "%swarning %ju is not resumed: %s", part, (uintmax_t)warning->id,
              result_texts[record->result]);
}

/* Starts the warning again in one cell, with what is left of its count, if it still fits. */
static void resume(struct warning *warning, uint32_t index)
{
    struct cell_record *record = &warning->records[index];
    struct cell *cell = record->cell;
    uint32_t broadcasts = record->timing.broadcasts;
    bool text_left = record->has_text && (!broadcasts || record->sent < broadcasts);
    struct scheduled_warning scheduled = {0};
    enum cell_result result = cell->occupied == ~0U ? RESULT_TOO_MANY : RESULT_DONE;
    if (!result && record->has_text)
        result = cell_measure(cell, warning->payload, record, &scheduled);
    if (!result && text_left && !cell_has_room(cell, &scheduled, 0))
        result = RESULT_NO_CAPACITY;
    if (result) {
        bool primary_resumes = result != RESULT_TOO_MANY && primary_goes_alone(cell, record);
        record->result = (uint8_t)result;
        note_not_resumed(warning, record, primary_resumes ? "the text of " : "");
        if (!primary_resumes)
            return;
        record->has_text = false;
        record->lost_text = true;
    }
    if (text_left || record->has_primary)
        cell_start(cell, warning, index, scheduled);
    else
        record->state = RECORD_COMPLETED;
}

/* If the cell list no longer has the cell, the record gets a stand-in that has no node. */
static void add_record(struct warning *warning, const char *name, struct progress progress)
{
    const struct message *m = &warning->payload->message;
    struct cell_config absent = {.rat = progress.flags & PROGRESS_LTE ? RAT_LTE : RAT_UMTS};
    struct cell *cell = network_cell(warning->network, name);
    snprintf(absent.name, sizeof absent.name, "%s", name);
    cell = cell && cell->config.rat == absent.rat ? cell_ref(cell) : cell_new(&absent);
    uint32_t index = warning_add_record(warning, cell, warning->arrival_us);
    struct cell_record *record = &warning->records[index];
    record->result = progress.result;
    record->interface = (uint8_t)warning->interface;
    record->timing = message_timing(m);
    record->has_primary = progress.flags & PROGRESS_HAS_PRIMARY;
    record->has_text = progress.flags & PROGRESS_HAS_TEXT;
    record->paged = progress.flags & PROGRESS_PAGED;
    record->lost_text = progress.flags & PROGRESS_LOST_TEXT;
    record->is_etws = progress.flags & PROGRESS_IS_ETWS || message_is_etws(m);
    record->key_released = progress.flags & PROGRESS_KEY_RELEASED;
    record->sent = progress.broadcasts;
    record->reports_lost = true; /* until the store turns out to have them */
    cell_unref(cell);
}

static void restore_state(struct warning *warning, uint32_t index, struct progress progress)
{
    struct cell_record *record = &warning->records[index];
    /* A cell that still has the warning begins to await a reload only when its restart is
     * indicated. */
    if (progress.state == RECORD_FORGOTTEN || progress.state == RECORD_REFUSED)
        record_await_reload(warning, record, progress.flags & PROGRESS_AWAITS_RELOAD);
    if (progress.state != RECORD_ACTIVE)
        record->state = progress.state;
    else if (record->cell->node)
        resume(warning, index);
    else
        record_set_state(warning, record, RECORD_REMOVED);
}

static void restore_records(struct warning *w, const struct stored_warning *stored)
{
    size_t count = stored_record_count(stored);
    const char *name = (const char *)stored->cell_names.data;
    w->records = grow(NULL, &w->capacity, count, sizeof *w->records);
    for (size_t i = 0; i < count; i++, name += strlen(name) + 1)
        add_record(w, name, stored_progress(stored, i));
    for (size_t i = 0; i < stored_own_request_count(stored); i++) {
        struct own_request own = stored_own_request(stored, i);
        w->records[own.record_index].interface = own.interface;
        w->records[own.record_index].timing = own.timing;
    }
    for (size_t i = 0; i < count; i++)
        restore_state(w, (uint32_t)i, stored_progress(stored, i));
}

static void restore_warning(const struct stored_warning *stored, struct network *network,
                            int64_t clock_offset_us)
{
    struct warning *w = warning_new(network, &stored->message);
    w->id = stored->id;
    w->sequence = stored->sequence;
    w->fingerprint = stored->fingerprint;
    w->key_digest = stored->key_digest;
    w->interface = stored->interface;
    findings_merge(&w->findings, &stored->findings);
    w->ended_by = stored->ended_by;
    w->arrival_unix_us = stored->arrival_unix_us;
    w->arrival_us = stored->arrival_us - clock_offset_us;
    w->ended_us = stored->has_ended ? stored->ended_us - clock_offset_us : 0;
    w->restored = true;
    memcpy(w->peer, stored->peer, PEER_SIZE);
    restore_records(w, stored);
    warning_register(w);
    w->records_added = false;
    w->announced_active = w->active;
}

static void restore_report(const struct stored_report *report, struct network *network)
{
    struct warning *w = warning_find(network, report->warning_id);
    if (!w)
        return;
    for (size_t i = 0; i < report->section_count; i++)
        evidence_restore_section(w, report, report->sections[i]);
    w->stored_report_outdated = w->unstored_reports > 0;
    w->reception = NEW(struct reception);
    if (!w->unstored_reports)
        evidence_restore_curve(w->reception, report->curve);
    reception_keep_text(w->reception, report->dcs, report->content, report->coordinates);
}

void snapshot_restore(const struct snapshot *loaded, struct network *network,
                      struct history *history)
{
    network->last_warning_id = loaded->commit.last_warning_id;
    for (size_t i = 0; i < loaded->warning_count; i++)
        restore_warning(&loaded->warnings[i], network, loaded->clock_offset_us);
    for (size_t i = 0; i < loaded->report_count; i++)
        restore_report(&loaded->reports[i], network);
    for (size_t i = 0; i < loaded->entry_count; i++) {
        loaded->entries[i]->exchange.arrival_us -= loaded->clock_offset_us;
        history_add(history, history_entry_ref(loaded->entries[i]));
    }
}
