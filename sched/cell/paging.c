#include "sched/cell/paging.h"

#include "sched/cell/counting.h"

static bool text_waits(const struct scheduler *scheduler, int slot)
{
    return scheduler->scheduled[slot].cycles_done == 0 && scheduler->air->unsent & SLOT(slot);
}

static void set_text_due(struct scheduler *scheduler, int slot, frame_t due)
{
    scheduler->cell->ops->stop_text(scheduler, slot);
    scheduler->scheduled[slot].due = due;
    scheduler_wake_carousel(scheduler, slot);
}

void paging_request(struct scheduler *scheduler, int slot, unsigned cycles)
{
    struct scheduled_warning *scheduled = &scheduler->scheduled[slot];
    scheduled->cycles_left = (uint8_t)MAX(scheduled->cycles_left, cycles);
    scheduler->air->paging |= SLOT(slot);
    scheduler->air->live |= SLOT(slot);
}

static frame_t waking_frames(const struct scheduler *scheduler, int slot)
{
    const struct air_state *air = scheduler->air;
    unsigned primaries = air->primary & SLOT(slot) ? count_slots(air->primary & air->live) : 0;
    return scheduler->cell->ops->waking_frames(
        scheduler->profile, scheduled_message(&scheduler->scheduled[slot]), primaries);
}

bool paging_step(struct scheduler *scheduler, int slot)
{
    struct scheduled_warning *scheduled = &scheduler->scheduled[slot];
    frame_t frame = scheduler->air->frame;
    frame_t cycle = scheduler->cell->drx_cycle_frames;
    if (scheduled->cycle_start == NEVER) {
        scheduled->cycle_start = frame;
        scheduled->first_page = MIN(scheduled->first_page, frame);
        if (scheduled->cycles_done == 0)
            scheduled->text_from = frame + cycle + waking_frames(scheduler, slot);
        if (text_waits(scheduler, slot))
            set_text_due(scheduler, slot, scheduled->text_from);
        for (size_t i = 0; i < scheduler->counting_count; i++)
            cell_count_page(scheduler->counting[i], slot, frame);
    }
    scheduled->last_page = frame;
    if (frame + 1 < scheduled->cycle_start + cycle)
        return false;

    scheduled->cycle_start = NEVER;
    scheduled->cycles_done = (uint8_t)MIN(scheduled->cycles_done + 1, UINT8_MAX);
    if (--scheduled->cycles_left == 0)
        scheduler->air->paging &= ~SLOT(slot);
    return true;
}

frame_t paging_cycle_end(const struct scheduler *scheduler, int slot)
{
    frame_t start = scheduler->scheduled[slot].cycle_start;
    return start == NEVER ? scheduler->air->frame : start + scheduler->cell->drx_cycle_frames - 1;
}

void paging_interrupt(struct scheduler *scheduler, int slot)
{
    struct scheduled_warning *scheduled = &scheduler->scheduled[slot];
    scheduled->cycle_start = NEVER;
    if (scheduled->cycles_done == 0)
        scheduled->text_from = NEVER;
    if (text_waits(scheduler, slot))
        set_text_due(scheduler, slot, NEVER);
}

/* A phone that gets the text first discards its primary (TS 23.041 9.1.3.4.4), and a UMTS phone
 * that has not been woken reads no text. Paging that the node got late cannot be made good once the
 * text is out, so the text also waits until the node is known to have had the whole first cycle. */
frame_t paging_holds_until(struct scheduler *scheduler, int text)
{
    const struct air_state *air = scheduler->air;
    if (!(air->unsent & SLOT(text)))
        return air->frame;
    slots_t primaries = air->primary & SLOT(text) ? SLOT(text) : air->primary & air->live;
    FOR_EACH_SLOT (slot, primaries) {
        const struct scheduled_warning *primary = &scheduler->scheduled[slot];
        if (scheduled_message(primary)->id != scheduled_message(&scheduler->scheduled[text])->id)
            continue;
        if (slot != text && air->frame < primary->text_from)
            return air->frame + 1;
        if (primary->text_from != NEVER && air->confirmed_until < primary->text_from) {
            scheduler->cell->text_awaits_frame =
                MIN(scheduler->cell->text_awaits_frame, primary->text_from);
            return NEVER;
        }
    }
    return air->frame;
}
