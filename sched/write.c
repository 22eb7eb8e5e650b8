/* A write or replace in one cell: work out the change, see that it fits, and only then make it. */
#include "sched/delivery.h"
#include "sched/reach.h"
#include "sched/related.h"
#include "sched/sequence_findings.h"

static void predict(struct request *r, const struct cell *cell, const struct change *change)
{
    struct prediction *worst = &r->prediction;
    frame_t primary_frames = reach_primary_frames(&cell->radio->profile, cell->config.rat);
    if (change->target.has_primary)
        worst->primary_frames = MAX(worst->primary_frames, primary_frames);
    if (!change->target.has_text)
        return;
    struct grid grid = cell_grid(cell, &change->entry);
    double load = carousel_load(cell->entries, change_neighbours(cell, change), grid) +
                  carousel_load(&change->entry, 1, grid);
    frame_t text_frames = change_text_frames(r, cell, change);
    worst->text_frames = MAX(worst->text_frames, text_frames);
    worst->load = MAX(worst->load, load);
}

/* Gives the cell its target in the warning, or brings the one that it has up to date. What its
 * phones have reported stays, and so does the time from which that counts. */
static struct target *record(const struct request *r, struct cell *cell, struct target *target,
                             const struct target *decided)
{
    struct warning *w = r->warning;
    if (!target) {
        uint32_t index = warning_add_target(w, cell, r->arrival_us);
        target = &w->targets[index];
    } else {
        cell_release(cell, w);
        delivery_follow_population(target);
        if (!w->id) /* nothing has been accepted yet, so this is a fresh attempt */
            target->arrival_us = r->arrival_us;
    }
    target->verdict = decided->verdict;
    target->interface = decided->interface;
    target->timing = decided->timing;
    target->has_primary = decided->has_primary;
    target->has_text = decided->has_text;
    target->lost_text = decided->lost_text;
    target->is_etws = decided->is_etws;
    target->paged = decided->paged;
    target->key_released = false;
    target->sent = target->span_count = target->merged_spans = 0;
    return target;
}

static void start(const struct request *r, struct cell *cell, struct target *known,
                  const struct change *change)
{
    const struct target *target = record(r, cell, known, &change->target);
    cell_stop_text(cell, change->losing_text);
    cell_start(cell, r->warning, (uint32_t)(target - r->warning->targets), change->entry);
}

static void refuse(const struct request *r, struct cell *cell, struct target *known,
                   struct change *change, enum verdict verdict)
{
    bool away = verdict == VERDICT_CELL_DOWN || verdict == VERDICT_ENB_NOT_SET_UP;
    /* Another warning has this very content in the cell, and reports on it. */
    bool covered = verdict == VERDICT_DUPLICATE && change->target.verdict == VERDICT_DONE;
    bool had_it =
        known && known->state != TARGET_REFUSED && (away || known->state != TARGET_FORGOTTEN);
    if (covered || had_it)
        return;
    change->target.verdict = (uint8_t)verdict;
    change->target.has_primary = r->message.has_primary;
    change->target.has_text = r->message.has_text;
    struct target *target = record(r, cell, known, &change->target);
    target_set_state(r->warning, target, TARGET_REFUSED);
    target_await_reload(r->warning, target, away && r->interface != INTERFACE_REST);
}

/* A REST replace has been tried dry first, so the old version is to go from every cell. A SABP
 * replace is a kill and then a write, which may fail by itself (TS 23.041 9.2.2). */
static void stop_old(const struct request *r, struct request_item *item,
                     const struct change *change, enum verdict verdict)
{
    struct cell *cell = item->cell;
    item->old_stopped = change->finds_old;
    if (verdict == VERDICT_DONE || r->previous || change->finds_old)
        cell_stop(cell, change->replaced & ~cell_find_warning(cell, r->warning), TARGET_REPLACED);
    if (r->previous || change->finds_old)
        related_release(r, cell, r->old_serial, TARGET_REPLACED);
}

enum verdict write_apply(struct request *r, struct request_item *item)
{
    struct cell *cell = item->cell;
    struct change change;
    enum verdict verdict = change_decide(r, item, &change);
    if (verdict == VERDICT_DONE && change.target.lost_text)
        item->text_refusal = change.target.verdict;
    if (!item->stop_only)
        check_cell(r, cell, &change, verdict);
    if (r->dry_run) {
        if (verdict == VERDICT_DONE && !item->stop_only)
            predict(r, cell, &change);
        return verdict;
    }
    stop_old(r, item, &change, verdict);
    if (item->stop_only)
        return verdict;

    struct target *known = r->joined ? warning_target(r->warning, cell) : NULL;
    if (known && known->awaits_reload && cell->on_air && !item->unreached) {
        r->is_reload |= r->warning->id != 0;
        target_await_reload(r->warning, known, false);
    }
    if (verdict == VERDICT_DONE)
        start(r, cell, known, &change);
    else
        refuse(r, cell, known, &change, verdict);
    return verdict;
}
