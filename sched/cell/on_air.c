#include "sched/cell/on_air.h"

#include "sched/cell/scheduler.h"
#include "sched/cell/warnings.h"
#include "sched/delivery/delivery.h"
#include "sched/network.h"

void cell_suspend(struct cell *cell)
{
    struct scheduler scheduler = cell_scheduler(cell);
    if (cell->on_air)
        FOR_EACH_SLOT (slot, cell->occupied)
            cell->ops->stop_text(&scheduler, slot);
    cell->replan = cell->on_air; /* an empty plan cancels what the node holds */
    cell->on_air = false;
    cell->first_unplanned = cell->text_awaits_frame = NEVER;
}

void cell_disconnect(struct cell *cell)
{
    cell_suspend(cell);
    cell->running = cell->replan = false;
    cell->air.confirmed_until = 0;
    if (cell->ops->disconnected)
        cell->ops->disconnected(cell);
    cell_expire_ended(cell, NEVER);
    FOR_EACH_SLOT (slot, cell->occupied) {
        struct scheduled_warning *scheduled = &cell->scheduled[slot];
        struct cell_record *record = scheduled_record(scheduled);
        record->latest_broadcast_count = record->merged_broadcasts = 0;
        scheduled->first_page = scheduled->last_page = NEVER;
    }
}

void cell_resume(struct cell *cell, frame_t frame, bool forgets)
{
    struct scheduler scheduler = cell_scheduler(cell);
    if (forgets)
        cell_forget(cell);
    cell->on_air = cell->replan = true;
    cell->started_us = node_time_us(cell->node, frame);
    cell->failure_indicated_us = 0;
    cell->air.paging = cell->air.unsent = 0;
    cell->ops->reset(&scheduler);
    cell->air.frame = frame;
    if (cell->ops->came_on_air)
        cell->ops->came_on_air(cell);
    FOR_EACH_SLOT (slot, cell->occupied) {
        delivery_start_again(cell->scheduled[slot].warning,
                             scheduled_record(&cell->scheduled[slot]));
        cell_begin(cell, slot);
    }
}
