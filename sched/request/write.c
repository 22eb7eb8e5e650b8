#include "sched/request/write.h"

#include "sched/cell/admission.h"
#include "sched/cell/warnings.h"
#include "sched/delivery/delivery.h"
#include "sched/findings/sequence.h"
#include "sched/request/change.h"
#include "sched/request/related.h"

static void predict(struct request *r, const struct cell *cell, const struct change *change)
{
    struct prediction *worst = &r->prediction;
    frame_t primary_frames = cell->ops->primary_frames(cell->profile);
    if (change->record.has_primary)
        worst->primary_frames = MAX(worst->primary_frames, primary_frames);
    if (!change->record.has_text)
        return;
    double load = cell_load_with(cell, &change->scheduled, change_neighbours(cell, change));
    frame_t text_frames = change_text_frames(r, cell, change);
    worst->text_frames = MAX(worst->text_frames, text_frames);
    worst->load = MAX(worst->load, load);
}

/* Gives the cell its record in the warning, or brings the one that it has up to date. What its
 * phones have reported stays, and so does the time from which that counts. */
static struct cell_record *update_record(const struct request *r, struct cell *cell,
                                         struct cell_record *record,
                                         const struct cell_record *decided)
{
    struct warning *w = r->warning;
    bool is_new = !record;
    if (is_new) {
        uint32_t index = warning_add_record(w, cell, r->arrival_us);
        record = &w->records[index];
    } else {
        cell_release(cell, w);
        if (!w->id) /* nothing has been accepted yet, so this is a fresh attempt */
            record->arrival_us = r->arrival_us;
    }
    record->result = decided->result;
    record->interface = decided->interface;
    record->timing = decided->timing;
    record->has_primary = decided->has_primary;
    record->has_text = decided->has_text;
    record->lost_text = decided->lost_text;
    record->is_etws = decided->is_etws;
    record->paged = decided->paged;
    record->is_faulted = decided->is_faulted;
    record->key_released = false;
    record->sent = record->latest_broadcast_count = record->merged_broadcasts = 0;
    if (!is_new)
        delivery_start_again(w, record);
    return record;
}

static void start(const struct request *r, struct cell *cell, struct cell_record *known,
                  const struct change *change)
{
    const struct cell_record *record = update_record(r, cell, known, &change->record);
    cell_stop_text(cell, change->losing_text);
    cell_start(cell, r->warning, (uint32_t)(record - r->warning->records), change->scheduled);
}

/* Whether an earlier request's record says more than a refusal of this copy would. */
static bool outlasts_refusal(const struct cell_record *known, enum cell_result result)
{
    if (result == RESULT_INJECTED_FAULT)
        return true;
    if (known->state == RECORD_FORGOTTEN) /* it goes on awaiting its reload */
        return result_is_unreachable(result);
    return known->state != RECORD_REFUSED;
}

static void refuse(const struct request *r, struct cell *cell, struct cell_record *known,
                   struct change *change, enum cell_result result)
{
    /* Another warning has this very content in the cell, and reports on it. */
    bool is_covered = result == RESULT_DUPLICATE && change->record.result == RESULT_DONE;
    if (is_covered || (known && outlasts_refusal(known, result)))
        return;
    change->record.result = (uint8_t)result;
    change->record.has_primary = r->message.has_primary;
    change->record.has_text = r->message.has_text;
    struct cell_record *record = update_record(r, cell, known, &change->record);
    record_set_state(r->warning, record, RECORD_REFUSED);
    record_await_reload(r->warning, record,
                        result_is_unreachable(result) && r->interface != INTERFACE_REST);
}

/* A REST replace has been tried dry first, so the old version is to go from every cell. A SABP
 * replace is a kill and then a write, which may fail by itself (TS 23.041 9.2.2). */
static void stop_old(const struct request *r, struct request_item *item,
                     const struct change *change, enum cell_result result)
{
    struct cell *cell = item->cell;
    item->old_stopped = change->finds_old;
    if (result == RESULT_DONE || r->previous || change->finds_old)
        cell_stop(cell, change->replaced & ~cell_find_warning(cell, r->warning), RECORD_REPLACED);
    if (r->previous || change->finds_old)
        related_release(r, cell, r->old_serial, RECORD_REPLACED);
}

enum cell_result write_apply(struct request *r, struct request_item *item)
{
    struct cell *cell = item->cell;
    struct change change;
    enum cell_result result = change_decide(r, item, &change);
    if (result == RESULT_DONE && change.record.lost_text)
        item->text_refusal = change.record.result;
    if (!item->stop_only)
        check_cell(r, cell, &change, result);
    if (r->dry_run) {
        if (result == RESULT_DONE && !item->stop_only)
            predict(r, cell, &change);
        return result;
    }
    stop_old(r, item, &change, result);
    if (item->stop_only)
        return result;

    struct cell_record *known = r->joined ? warning_record(r->warning, cell) : NULL;
    if (known)
        known->is_faulted = item->is_faulted;
    if (known && known->awaits_reload && cell->on_air && !item->unreached && !item->is_withheld) {
        r->is_reload |= r->warning->id != 0;
        record_await_reload(r->warning, known, false);
    }
    if (result == RESULT_DONE)
        start(r, cell, known, &change);
    else
        refuse(r, cell, known, &change, result);
    return result;
}
