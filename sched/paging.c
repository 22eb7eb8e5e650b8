/* Paging reaches every phone only in whole DRX cycles, so that is what is counted. */
#include "sched/cell.h"

#include "sched/reach.h"

static bool text_waits(const struct pass *pass, int slot)
{
    return pass->entries[slot].cycles_done == 0 && pass->air->unsent & SLOT(slot);
}

static void set_text_due(struct pass *pass, int slot, frame_t due)
{
    const struct rat_ops *ops = pass_ops(pass);
    ops->stop_text(pass, slot);
    pass->entries[slot].due = due;
    ops->carousel(pass->air, slot)->idle_until = 0;
}

void paging_request(struct pass *pass, int slot, unsigned cycles)
{
    struct entry *entry = &pass->entries[slot];
    entry->cycles_left = (uint8_t)MAX(entry->cycles_left, cycles);
    pass->air->paging |= SLOT(slot);
    pass->air->live |= SLOT(slot);
}

static frame_t waking_frames(const struct pass *pass, int slot)
{
    slots_t primaries = pass->air->primary & SLOT(slot) ? pass->air->primary & pass->air->live : 0;
    return reach_waking_frames(&pass->radio->profile, pass->cell->config.rat,
                               entry_message(&pass->entries[slot]),
                               (unsigned)__builtin_popcount(primaries));
}

bool paging_step(struct pass *pass, int slot)
{
    struct entry *entry = &pass->entries[slot];
    frame_t frame = pass->air->frame;
    frame_t cycle = pass->radio->cycle_frames[pass->cell->config.rat];
    if (entry->cycle_start == NEVER) {
        entry->cycle_start = frame;
        entry->first_page = MIN(entry->first_page, frame);
        if (entry->cycles_done == 0)
            entry->text_from = frame + cycle + waking_frames(pass, slot);
        if (text_waits(pass, slot))
            set_text_due(pass, slot, entry->text_from);
        for (size_t i = 0; i < pass->counting_count; i++)
            cell_count_page(pass->counting[i], slot, frame);
    }
    entry->last_page = frame;
    if (frame + 1 < entry->cycle_start + cycle)
        return false;

    entry->cycle_start = NEVER;
    entry->cycles_done = (uint8_t)MIN(entry->cycles_done + 1, UINT8_MAX);
    if (--entry->cycles_left == 0)
        pass->air->paging &= ~SLOT(slot);
    return true;
}

frame_t paging_cycle_end(const struct pass *pass, int slot)
{
    frame_t start = pass->entries[slot].cycle_start;
    return start == NEVER ? pass->air->frame
                          : start + pass->radio->cycle_frames[pass->cell->config.rat] - 1;
}

void paging_interrupt(struct pass *pass, int slot)
{
    struct entry *entry = &pass->entries[slot];
    entry->cycle_start = NEVER;
    if (entry->cycles_done == 0)
        entry->text_from = NEVER;
    if (text_waits(pass, slot))
        set_text_due(pass, slot, NEVER);
}

/* A phone that gets the text first discards its primary (TS 23.041 9.1.3.4.4), and a UMTS phone
 * that has not been woken reads no text. Paging that the node got late cannot be made good once the
 * text is out, so the text also waits until the node is known to have had the whole first cycle. */
frame_t paging_holds_until(struct pass *pass, int text)
{
    const struct air *air = pass->air;
    slots_t primaries = air->primary & SLOT(text) ? SLOT(text) : air->primary & air->live;
    FOR_EACH_SLOT (slot, air->unsent & SLOT(text) ? primaries : 0) {
        const struct entry *primary = &pass->entries[slot];
        if (entry_message(primary)->id != entry_message(&pass->entries[text])->id)
            continue;
        if (slot != text && air->frame < primary->text_from)
            return air->frame + 1;
        if (primary->text_from != NEVER && air->sure_until < primary->text_from) {
            pass->cell->text_needs_sure = MIN(pass->cell->text_needs_sure, primary->text_from);
            return NEVER;
        }
    }
    return air->frame;
}
