/* A cell's way through the frames: committing, planning ahead, leaving the air and returning. */
#include "sched/delivery.h"

/* Decides every frame before `until`. Returns the next frame with work. */
static frame_t run(struct scheduler *scheduler, frame_t until)
{
    const struct rat_ops *ops = pass_ops(scheduler);
    frame_t next;
    while ((next = ops->next(scheduler)) < until) {
        scheduler->air->frame = next;
        ops->step(scheduler);
        scheduler->air->frame++;
        ops->carry_on(scheduler, until);
    }
    scheduler->air->frame = MAX(scheduler->air->frame, until);
    return next;
}

static void follow(struct cell *cell, const struct cell *twin)
{
    memcpy(&cell->air, &twin->air, sizeof cell->air);
    FOR_EACH_SLOT (slot, cell->occupied) {
        uint32_t record = cell->scheduled[slot].record;
        memcpy(&cell->scheduled[slot], &twin->scheduled[slot], sizeof(struct scheduled_warning));
        cell->scheduled[slot].record = record;
    }
    if (cell->ue_count)
        memcpy(cell->ues, twin->ues, cell->ue_count * sizeof *cell->ues);
    cell->switching_until = MAX(cell->switching_until, twin->switching_until);
    cell->text_awaits_frame = twin->text_awaits_frame;
}

static frame_t commit_twins(struct cell *const *cells, size_t count, frame_t frame)
{
    struct cell *first = cells[0];
    if (!first->on_air)
        cell_expire_ended(first, frame);
    if (!first->on_air || frame <= first->air.frame)
        return 0;
    struct scheduler scheduler = cell_scheduler(first);
    scheduler.counting = cells;
    scheduler.counting_count = count;
    frame_t unplanned = first->replan ? first->air.frame : first->first_unplanned;
    run(&scheduler, MIN(frame, unplanned));
    first->air.frame = frame;
    for (size_t i = 1; i < count; i++)
        follow(cells[i], first);
    for (size_t i = 0; i < count; i++) {
        cell_sweep(cells[i], RECORD_COMPLETED);
        if (unplanned < frame) { /* we stalled: skip those frames, never send them in a burst */
            cell_missed(cells[i], unplanned, frame - 1, true);
            cell_missed(cells[i], unplanned, frame - 1, false);
        }
    }
    return MAX(frame - unplanned, 0) * (frame_t)count;
}

frame_t cell_commit(struct cell *cell, frame_t frame)
{
    return commit_twins(&cell, 1, frame);
}

frame_t cells_commit(struct cell *const *cells, size_t count, frame_t frame)
{
    frame_t missed = 0;
    for (size_t first = 0, end = 1; first < count; first = end++) {
        while (end < count && cells_in_same_state(cells[first], cells[end]))
            end++;
        missed += commit_twins(cells + first, end - first, frame);
    }
    return missed;
}

static void begin_plan(struct cell *cell)
{
    if (cell->replan) /* the node has yet to get the paging as it is now */
        cell->air.confirmed_until = MIN(cell->air.confirmed_until, cell->air.frame);
    if ((cell->replan || cell->text_released) && cell->text_awaits_frame != NEVER) {
        struct scheduler scheduler = cell_scheduler(cell);
        FOR_EACH_SLOT (slot, cell->air.unsent)
            pass_ops(&scheduler)->carousel(&cell->air, (int)slot)->idle_until = 0;
        cell->text_awaits_frame = NEVER;
    }
    cell->replan = cell->text_released = false;
}

bool cell_plan(struct cell *cell, frame_t until, struct plan *plan)
{
    bool replan = cell->replan || cell->text_released;
    frame_t from = replan ? cell->air.frame : cell->first_unplanned;
    if (!replan && from >= until)
        return false;
    plan_begin(plan, from);
    begin_plan(cell);
    /* A text relies on the frames that the node has confirmed. A shorter plan would cancel them. */
    until = MAX(until, cell->air.confirmed_until);
    cell->plan_end = until;
    if (!cell->on_air)
        return true;

    struct air_state air = cell->air;
    struct scheduled_warning scheduled[CELL_WARNINGS_MAX];
    struct ue ues[CELL_UES_MAX];
    FOR_EACH_SLOT (slot, cell->occupied)
        scheduled[slot] = cell->scheduled[slot];
    if (cell->ue_count)
        memcpy(ues, cell->ues, cell->ue_count * sizeof *ues);
    cell->first_unplanned =
        run(&(struct scheduler){cell, cell->radio, &air, scheduled, ues, .plan = plan}, until);
    return replan || plan->count > plan->first;
}

void cell_confirm(struct cell *cell, frame_t until)
{
    if (!cell->on_air)
        return;
    cell->air.confirmed_until = MAX(cell->air.confirmed_until, until);
    cell->text_released = cell->air.confirmed_until >= cell->text_awaits_frame;
}

static bool same_entry(const struct scheduled_warning *a, const struct scheduled_warning *b)
{
    size_t from = offsetof(struct scheduled_warning, order);
    return a->warning == b->warning &&
           memcmp((const char *)a + from, (const char *)b + from, sizeof *a - from) == 0;
}

/* Padding that differs costs only the time to plan both. */
bool cells_in_same_state(const struct cell *a, const struct cell *b)
{
    if (a->radio != b->radio || !a->on_air || !b->on_air || a->occupied != b->occupied ||
        a->replan != b->replan || a->text_released != b->text_released ||
        a->text_awaits_frame != b->text_awaits_frame || a->first_unplanned != b->first_unplanned ||
        a->ue_count != b->ue_count || area_plmn(a->config.id) != area_plmn(b->config.id))
        return false;
    FOR_EACH_SLOT (slot, a->occupied)
        if (!same_entry(&a->scheduled[slot], &b->scheduled[slot]))
            return false;
    struct octets air = {(const uint8_t *)&a->air, sizeof a->air},
                  ues = {(const uint8_t *)a->ues, a->ue_count * sizeof *a->ues};
    return octets_equal(air, (struct octets){(const uint8_t *)&b->air, air.size}) &&
           octets_equal(ues, (struct octets){(const uint8_t *)b->ues, ues.size});
}

void cell_plan_as(struct cell *cell, const struct cell *twin, struct plan *plan, size_t first,
                  size_t count)
{
    begin_plan(cell);
    cell->text_awaits_frame = twin->text_awaits_frame;
    cell->first_unplanned = twin->first_unplanned;
    cell->plan_end = twin->plan_end;
    cell->switching_until = MAX(cell->switching_until, twin->switching_until);
    plan_begin(plan, plan->frame);
    for (size_t i = first; i < first + count; i++)
        if (plan->runs[i]->channel == IUB__CHANNEL__LTE_SIB1)
            lte_adopt_sib1(cell, plan_copy(plan, i));
}

frame_t cell_wake(const struct cell *cell, frame_t margin_frames)
{
    frame_t wake = cell->first_unplanned == NEVER ? NEVER : cell->first_unplanned - margin_frames;
    if (cell->on_air && cell->occupied && cell->air.frame < cell->plan_end)
        wake = MIN(wake, cell->plan_end); /* to count what the last plan sent */
    if (cell->ended_count)
        wake = MIN(wake, cell->ended[0].expires);
    return wake;
}

void cell_suspend(struct cell *cell)
{
    struct scheduler scheduler = cell_scheduler(cell);
    FOR_EACH_SLOT (slot, cell->on_air ? cell->occupied : 0)
        pass_ops(&scheduler)->stop_text(&scheduler, (int)slot);
    cell->replan = cell->on_air;
    cell->on_air = false;
    cell->first_unplanned = cell->text_awaits_frame = NEVER;
}

void cell_disconnect(struct cell *cell)
{
    cell_suspend(cell);
    cell->running = cell->replan = false;
    cell->switching_until = cell->air.silent_until = cell->air.confirmed_until = 0;
    cell_expire_ended(cell, NEVER);
    FOR_EACH_SLOT (slot, cell->occupied) {
        struct scheduled_warning *scheduled = &cell->scheduled[slot];
        scheduled_record(scheduled)->latest_broadcast_count =
            scheduled_record(scheduled)->merged_broadcasts = 0;
        scheduled->first_page = scheduled->last_page = NEVER;
    }
}

void cell_resume(struct cell *cell, frame_t frame)
{
    struct scheduler scheduler = cell_scheduler(cell);
    if (cell->node->network->forgets)
        cell_forget(cell);
    cell->on_air = cell->replan = true;
    cell->started_us = node_time_us(cell->node, frame);
    cell->failure_indicated_us = 0;
    cell->air.paging = cell->air.unsent = 0;
    cell->sib1.key = 0;
    pass_ops(&scheduler)->reset(&scheduler);
    cell->air.frame = cell->si_from = frame;
    FOR_EACH_SLOT (slot, cell->occupied) {
        delivery_follow_population(scheduled_record(&cell->scheduled[slot]));
        cell_begin(cell, (int)slot);
    }
}

void cell_set_ues(struct cell *cell, const struct ue *ues, size_t count)
{
    struct ue *updated = count ? new_zeroed(count, sizeof *ues) : NULL;
    for (size_t n = 0; n < count; n++) {
        struct ue *ue = &updated[n];
        *ue = ues[n];
        ue->slot = NO_SLOT;
        for (size_t i = 0; i < cell->ue_count; i++)
            if (cell->ues[i].id == ue->id && cell->ues[i].state == ue->state)
                *ue = cell->ues[i];
    }
    free(cell->ues);
    cell->ues = updated;
    cell->ue_count = count;
    if (cell->air.primary)
        cell->air.umts.dcch_work = cell->replan = true;
}
