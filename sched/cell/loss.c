#include "sched/cell/loss.h"

#include "sched/cell/counting.h"
#include "sched/cell/paging.h"
#include "sched/cell/scheduler.h"
#include "sched/cell/warnings.h"
#include "sched/network.h"

/* What a page promises, such as its copies on the CCCH, has been sent this long after it. */
#define PAGE_TAIL_FRAMES 34

struct loss {
    frame_t first, last;
    bool is_text;                   /* or else paging */
    const struct message *woken_by; /* if set, only the texts with a count that rely on it */
};

static void note_text_lost(struct cell *cell, int slot)
{
    if (cell->ops->text_lost)
        cell->ops->text_lost(cell, slot);
}

static void resend_text(struct cell *cell, int slot)
{
    struct scheduled_warning *scheduled = &cell->scheduled[slot];
    if (!scheduled_record(scheduled)->has_text)
        return;
    struct scheduler scheduler = cell_scheduler(cell);
    cell->air.text |= SLOT(slot);
    if (!scheduled->sent)
        cell->air.unsent |= SLOT(slot);
    if (scheduled->cycles_done || scheduled->sent)
        scheduled->due = MIN(scheduled->due, cell->air.frame);
    note_text_lost(cell, slot);
    scheduler_wake_carousel(&scheduler, slot);
}

/* A cycle that was counted as whole had a hole from `first` on. */
static void uncount_cycle(struct cell *cell, int slot, frame_t first)
{
    struct scheduled_warning *scheduled = &cell->scheduled[slot];
    bool was_first_cycle = first < scheduled->first_page + cell->drx_cycle_frames;
    if (was_first_cycle)
        scheduled->cycles_done = 0;
    else if (scheduled->cycles_done)
        scheduled->cycles_done--;
    /* The phones in the hole slept through the text since, and one with a count may be used up. */
    bool lacks_broadcasts = !scheduled->cycles_done && scheduled->broadcasts;
    if (lacks_broadcasts && cell_uncount_broadcasts(cell, scheduled, first, NEVER))
        resend_text(cell, slot);
}

/* If the first page was among the lost frames, the first that went out came after them. */
static void correct_first_page(struct cell *cell, const struct scheduled_warning *scheduled,
                               frame_t first, frame_t last)
{
    struct cell_record *record = scheduled_record(scheduled);
    bool was_lost = record->first_page_us >= node_time_us(cell->node, first) &&
                    record->first_page_us <= node_time_us(cell->node, last);
    if (!was_lost)
        return;
    record->first_page_us = last + 1 < cell->air.frame ? node_time_us(cell->node, last + 1) : 0;
    record_note_report_changed(scheduled->warning, record);
}

static void page_again(struct cell *cell, int slot, frame_t first, frame_t last)
{
    struct scheduler scheduler = cell_scheduler(cell);
    struct scheduled_warning *scheduled = &cell->scheduled[slot];
    unsigned cycles = scheduled->cycles_left;
    if (first < scheduled->cycle_start) {
        cycles = MIN(cycles + 1, cell->profile->paging_cycles);
        uncount_cycle(cell, slot, first);
    }
    correct_first_page(cell, scheduled, first, last);
    paging_interrupt(&scheduler, slot);
    paging_request(&scheduler, slot, cycles);
}

static bool displaces(const struct cell *cell, const struct scheduled_warning *other,
                      const struct scheduled_warning *scheduled)
{
    return other->order > scheduled->order && cell->ops->displaces(other, scheduled);
}

static bool is_outdated(const struct cell *cell, const struct scheduled_warning *scheduled)
{
    FOR_EACH_SLOT (slot, cell->occupied)
        if (displaces(cell, &cell->scheduled[slot], scheduled))
            return true;
    for (size_t i = 0; i < cell->ended_count; i++)
        if (displaces(cell, &cell->ended[i].scheduled, scheduled))
            return true;
    return scheduled->warning->superseded;
}

/* What becomes of a warning that turns out not to have completed. */
static enum record_state state_after_loss(const struct cell *cell,
                                          const struct ended_warning *ended)
{
    if (ended->killed_since)
        return RECORD_KILLED;
    if (is_outdated(cell, &ended->scheduled))
        return RECORD_REPLACED;
    return cell->occupied == ALL_SLOTS ? RECORD_REFUSED : RECORD_ACTIVE;
}

/* Puts cell->ended[index] back on the air if it may be. Returns its slot, or NO_SLOT. */
static int revive(struct cell *cell, size_t index)
{
    struct ended_warning *ended = &cell->ended[index];
    struct cell_record *record = scheduled_record(&ended->scheduled);
    enum record_state state = state_after_loss(cell, ended);
    if (state == RECORD_REFUSED)
        record->result = RESULT_TOO_MANY;
    if (state != RECORD_ACTIVE) {
        record_set_state(ended->scheduled.warning, record, state);
        return NO_SLOT;
    }
    int slot = cell_place(cell, &ended->scheduled);
    if (record->has_primary)
        cell->air.primary |= SLOT(slot);
    memmove(ended, ended + 1, (--cell->ended_count - index) * sizeof *ended);
    struct scheduler scheduler = cell_scheduler(cell);
    cell->ops->started(&scheduler, slot);
    return slot;
}

static bool concerns_text(struct loss loss, const struct scheduled_warning *scheduled)
{
    if (!loss.woken_by)
        return true;
    return !scheduled_record(scheduled)->has_primary && scheduled->broadcasts &&
           scheduled_message(scheduled)->id == loss.woken_by->id;
}

/* Returns whether the loss has hit the warning. Lost broadcasts are uncounted on the way. */
static bool take_back_from(struct cell *cell, struct scheduled_warning *scheduled, struct loss loss)
{
    if (!loss.is_text)
        return scheduled->first_page <= loss.last &&
               loss.first <= scheduled->last_page + PAGE_TAIL_FRAMES;
    return concerns_text(loss, scheduled) &&
           cell_uncount_broadcasts(cell, scheduled, loss.first, loss.last);
}

/* Returns the slots that the loss has hit, those of revived warnings among them. */
static slots_t take_back(struct cell *cell, struct loss loss)
{
    slots_t hit = 0;
    FOR_EACH_SLOT (slot, cell->occupied)
        if (take_back_from(cell, &cell->scheduled[slot], loss))
            hit |= SLOT(slot);
    for (size_t i = cell->ended_count; i-- > 0;) {
        struct scheduled_warning *scheduled = &cell->ended[i].scheduled;
        if (take_back_from(cell, scheduled, loss) &&
            scheduled_record(scheduled)->state == RECORD_COMPLETED) {
            int slot = revive(cell, i);
            hit |= SLOT(slot);
        }
    }
    return hit;
}

static bool breaks_broadcast_in_flight(struct cell *cell, int slot, struct loss loss)
{
    const struct carousel *carousel = cell->ops->carousel(&cell->air, slot);
    if (carousel->slot != slot || !concerns_text(loss, &cell->scheduled[slot]))
        return false;
    bool is_being_announced = carousel->next_block < 0;
    return carousel->started <= loss.last || is_being_announced;
}

static void resend_texts(struct cell *cell, struct loss loss)
{
    slots_t hit = take_back(cell, loss);
    struct scheduler scheduler = cell_scheduler(cell);
    FOR_EACH_SLOT (slot, cell->occupied) {
        bool is_broken = breaks_broadcast_in_flight(cell, slot, loss);
        if (is_broken)
            cell->ops->stop_text(&scheduler, slot);
        if (hit & SLOT(slot))
            resend_text(cell, slot);
        else if (is_broken)
            note_text_lost(cell, slot);
    }
    cell->replan = true;
}

void loss_resend_texts(struct cell *cell, frame_t first, frame_t last)
{
    resend_texts(cell, (struct loss){first, last, .is_text = true});
}

void loss_resend_texts_after(struct cell *cell, frame_t first, const struct message *primary)
{
    resend_texts(cell, (struct loss){first, NEVER, .is_text = true, .woken_by = primary});
}

slots_t loss_page_again(struct cell *cell, frame_t first, frame_t last)
{
    slots_t hit = take_back(cell, (struct loss){first, last, .is_text = false});
    FOR_EACH_SLOT (slot, hit)
        page_again(cell, slot, first, last);
    cell->replan = true;
    return hit;
}

void cell_missed(struct cell *cell, frame_t first, frame_t last, bool is_text)
{
    last = MIN(last, cell->air.frame - 1);
    if (cell->running && first <= last)
        cell->ops->make_good(cell, first, last, is_text);
}
