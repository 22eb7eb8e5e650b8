/* Frames that did not go out as planned: taking back what was counted, and making it good. */
#include "sched/network.h"

/* The CCCH copies of a page end within two FACH rounds of it. */
#define PAGE_TAIL_FRAMES 34

/* Takes back the broadcasts that had a block in these frames. */
static bool uncount(struct cell *cell, struct scheduled_warning *scheduled, frame_t first,
                    frame_t last)
{
    struct cell_record *record = scheduled_record(scheduled);
    uint8_t kept = 0;
    uint32_t lost = 0;
    for (uint8_t i = 0; i < record->latest_broadcast_count; i++) {
        struct broadcast_frames span = record->latest_broadcasts[i];
        frame_t end = cell->air.frame - (uint32_t)((uint32_t)cell->air.frame - span.last);
        if (end < first || end - (uint32_t)(span.last - span.first) > last)
            record->latest_broadcasts[kept++] = span;
        else
            lost += 1U + (i ? 0 : record->merged_broadcasts);
        if (!kept)
            record->merged_broadcasts = 0;
    }
    if (!lost)
        return false;
    record->latest_broadcast_count = kept;
    record->sent = scheduled->sent -= lost;
    if (!scheduled->sent)
        record->first_text_us = 0;
    if (first <= scheduled->served) {
        scheduled->served = NEVER;
        scheduled->unserved.tries = 0;
    }
    scheduled->warning->network->broadcasts_lost += lost;
    warning_touch(scheduled->warning);
    return true;
}

static bool paged_in(const struct scheduled_warning *scheduled, frame_t first, frame_t last)
{
    return scheduled->first_page <= last && first <= scheduled->last_page + PAGE_TAIL_FRAMES;
}

/* After a lost broadcast, SIB1 may have dropped or moved its SIB. Phones look again when paged. */
static void show_text_again(struct cell *cell, int slot)
{
    struct scheduled_warning *scheduled = &cell->scheduled[slot];
    bool first_or_last = !scheduled->sent || scheduled->broadcasts == scheduled->sent + 1;
    if (cell->config.rat != RAT_LTE || !first_or_last)
        return;
    struct scheduler scheduler = cell_scheduler(cell);
    scheduled->cycles_done = 0;
    scheduled->last_page = MIN(scheduled->last_page, cell->air.frame - 2);
    paging_interrupt(&scheduler, slot);
    paging_request(&scheduler, slot, 1);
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
    show_text_again(cell, slot);
    pass_ops(&scheduler)->carousel(&cell->air, slot)->idle_until = 0;
}

static void page_again(struct cell *cell, int slot, frame_t first, frame_t last)
{
    struct scheduler scheduler = cell_scheduler(cell);
    struct scheduled_warning *scheduled = &cell->scheduled[slot];
    struct cell_record *record = scheduled_record(scheduled);
    unsigned cycles = scheduled->cycles_left;
    if (first < scheduled->cycle_start) { /* a cycle that was counted had a hole */
        cycles = MIN(cycles + 1, cell->radio->profile.paging_cycles);
        scheduled->cycles_done = (uint8_t)(MAX(scheduled->cycles_done, 1) - 1);
        frame_t cycle = cell->radio->cycle_frames[cell->config.rat];
        if (first < scheduled->first_page + cycle)
            scheduled->cycles_done = 0;
        /* The phones in the hole slept through the text since, and there may be no more of it. */
        if (!scheduled->cycles_done && scheduled->broadcasts &&
            uncount(cell, scheduled, first, NEVER))
            resend_text(cell, slot);
    }
    if (record->first_page_us >= node_time_us(cell->node, first) &&
        record->first_page_us <= node_time_us(cell->node, last))
        record->first_page_us = last + 1 < cell->air.frame ? node_time_us(cell->node, last + 1) : 0;
    paging_interrupt(&scheduler, slot);
    paging_request(&scheduler, slot, cycles);
}

/* Whether `newer` is newer, and could not have been on the air beside `entry`. */
static bool displaces(const struct cell *cell, const struct scheduled_warning *newer,
                      const struct scheduled_warning *scheduled)
{
    const struct message *m = scheduled_message(scheduled), *other = scheduled_message(newer);
    if (newer->order <= scheduled->order)
        return false;
    if (cell->config.rat == RAT_UMTS)
        return message_same_key(m, other) && (other->has_primary || m->has_text);
    return scheduled->is_etws == newer->is_etws &&
           (scheduled->is_etws || !scheduled_record(newer)->timing.concurrent ||
            message_same_reference(m, other));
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

/* Brings back an entry that had completed, as the loss means that it had not. */
static int revive(struct cell *cell, size_t index)
{
    struct ended_warning *ended = &cell->ended[index];
    struct cell_record *record = scheduled_record(&ended->scheduled);
    enum record_state instead = ended->killed_since                    ? RECORD_KILLED
                                : is_outdated(cell, &ended->scheduled) ? RECORD_REPLACED
                                : cell->occupied == ~0U                ? RECORD_REFUSED
                                                                       : RECORD_ACTIVE;
    if (instead != RECORD_ACTIVE) {
        record->result = instead == RECORD_REFUSED ? RESULT_TOO_MANY : record->result;
        record_set_state(ended->scheduled.warning, record, instead);
        return NO_SLOT;
    }
    int slot = cell_place(cell, &ended->scheduled);
    if (record->has_primary)
        cell->air.primary |= SLOT(slot);
    memmove(ended, ended + 1, (--cell->ended_count - index) * sizeof *ended);
    struct scheduler scheduler = cell_scheduler(cell);
    pass_ops(&scheduler)->started(&scheduler, slot);
    return slot;
}

struct loss {
    frame_t first, last;
    bool text;                      /* or else paging */
    const struct message *woken_by; /* if set, only the counted texts that rely on this primary */
};

static bool concerns(const struct scheduled_warning *scheduled, struct loss loss)
{
    return !loss.woken_by || (!scheduled_record(scheduled)->has_primary && scheduled->broadcasts &&
                              scheduled_message(scheduled)->id == loss.woken_by->id);
}

static bool is_hit(struct cell *cell, struct scheduled_warning *scheduled, struct loss loss)
{
    if (!loss.text)
        return paged_in(scheduled, loss.first, loss.last);
    return concerns(scheduled, loss) && uncount(cell, scheduled, loss.first, loss.last);
}

/* The slots that the loss has hit. Completed ones come back for it. */
static slots_t take_back(struct cell *cell, struct loss loss)
{
    slots_t hit = 0;
    FOR_EACH_SLOT (slot, cell->occupied)
        if (is_hit(cell, &cell->scheduled[slot], loss))
            hit |= SLOT(slot);
    for (size_t i = cell->ended_count; i-- > 0;) {
        struct scheduled_warning *scheduled = &cell->ended[i].scheduled;
        if (is_hit(cell, scheduled, loss) &&
            scheduled_record(scheduled)->state == RECORD_COMPLETED) {
            int slot = revive(cell, i);
            hit |= SLOT(slot);
        }
    }
    return hit;
}

static void make_text_good(struct cell *cell, struct loss loss)
{
    slots_t hit = take_back(cell, loss);
    struct scheduler scheduler = cell_scheduler(cell);
    const struct rat_ops *ops = pass_ops(&scheduler);
    FOR_EACH_SLOT (i, cell->occupied) {
        int slot = (int)i;
        struct carousel *carousel = ops->carousel(&cell->air, slot);
        bool broken = carousel->slot == slot && concerns(&cell->scheduled[slot], loss) &&
                      (carousel->started <= loss.last || carousel->at < 0);
        if (broken)
            ops->stop_text(&scheduler, slot);
        if (hit & SLOT(slot))
            resend_text(cell, slot);
        else if (broken)
            show_text_again(cell, slot);
    }
    cell->replan = true;
}

static void make_paging_good(struct cell *cell, frame_t first, frame_t last)
{
    slots_t hit = take_back(cell, (struct loss){first, last, false, NULL});
    FOR_EACH_SLOT (slot, hit)
        page_again(cell, (int)slot, first, last);
    /* UMTS phones in the hole have also slept through text that came by a request of its own. */
    FOR_EACH_SLOT (slot, cell->config.rat == RAT_UMTS ? hit : 0)
        if (!cell->scheduled[slot].cycles_done)
            make_text_good(
                cell, (struct loss){first, NEVER, true, scheduled_message(&cell->scheduled[slot])});
    struct scheduler scheduler = cell_scheduler(cell);
    pass_ops(&scheduler)->missed(&scheduler);
    cell->replan = true;
}

/* A phone that has had no MIB and SIB5 finds neither the PCH nor the CTCH. */
static bool lacks_system_information(const struct cell *cell, frame_t first, frame_t last)
{
    return cell->config.rat == RAT_UMTS && first <= cell->si_from && cell->si_from <= last;
}

void cell_missed(struct cell *cell, frame_t first, frame_t last, bool text)
{
    last = MIN(last, cell->air.frame - 1);
    if (!cell->running || first > last)
        return;
    if (!text && lacks_system_information(cell, first, last)) { /* until this repair sends it */
        cell->si_from = cell->air.frame;
        last = cell->air.frame - 1;
        make_text_good(cell, (struct loss){first, last, true, NULL});
    }
    struct scheduler scheduler = cell_scheduler(cell);
    frame_t unheard = pass_ops(&scheduler)->text_unheard(&scheduler, first, last, text);
    if (unheard >= first)
        make_text_good(cell, (struct loss){first, MIN(unheard, cell->air.frame - 1), true, NULL});
    /* In place of a lost SI message, an LTE phone may have read an outdated one and slept. */
    if (!text || cell->config.rat == RAT_LTE)
        make_paging_good(cell, first, last);
}
