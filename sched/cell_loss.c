/* Frames that did not go out as planned: taking back what was counted, and making it good. */
#include "sched/network.h"

/* The CCCH copies of a page end within two FACH rounds of it. */
#define PAGE_TAIL_FRAMES 34

/* Takes back the broadcasts that had a block in these frames. */
static bool uncount(struct cell *cell, struct entry *entry, frame_t first, frame_t last)
{
    struct target *target = entry_target(entry);
    uint8_t kept = 0;
    uint32_t lost = 0;
    for (uint8_t i = 0; i < target->span_count; i++) {
        struct span span = target->spans[i];
        frame_t end = cell->air.frame - (uint32_t)((uint32_t)cell->air.frame - span.last);
        if (end < first || end - (uint32_t)(span.last - span.first) > last)
            target->spans[kept++] = span;
        else
            lost += 1U + (i ? 0 : target->merged_spans);
        if (!kept)
            target->merged_spans = 0;
    }
    if (!lost)
        return false;
    target->span_count = kept;
    target->sent = entry->sent -= lost;
    if (!entry->sent)
        target->first_text_us = 0;
    if (first <= entry->served) {
        entry->served = NEVER;
        entry->unserved.tries = 0;
    }
    entry->warning->network->broadcasts_lost += lost;
    warning_touch(entry->warning);
    return true;
}

static bool paged_in(const struct entry *entry, frame_t first, frame_t last)
{
    return entry->first_page <= last && first <= entry->last_page + PAGE_TAIL_FRAMES;
}

/* After a lost broadcast, SIB1 may have dropped or moved its SIB. Phones look again when paged. */
static void show_text_again(struct cell *cell, int slot)
{
    struct entry *entry = &cell->entries[slot];
    bool first_or_last = !entry->sent || entry->broadcasts == entry->sent + 1;
    if (cell->config.rat != RAT_LTE || !first_or_last)
        return;
    struct pass pass = cell_pass(cell);
    entry->cycles_done = 0;
    entry->last_page = MIN(entry->last_page, cell->air.frame - 2);
    paging_interrupt(&pass, slot);
    paging_request(&pass, slot, 1);
}

static void resend_text(struct cell *cell, int slot)
{
    struct entry *entry = &cell->entries[slot];
    if (!entry_target(entry)->has_text)
        return;
    struct pass pass = cell_pass(cell);
    cell->air.text |= SLOT(slot);
    if (!entry->sent)
        cell->air.unsent |= SLOT(slot);
    if (entry->cycles_done || entry->sent)
        entry->due = MIN(entry->due, cell->air.frame);
    show_text_again(cell, slot);
    pass_ops(&pass)->carousel(&cell->air, slot)->idle_until = 0;
}

static void page_again(struct cell *cell, int slot, frame_t first, frame_t last)
{
    struct pass pass = cell_pass(cell);
    struct entry *entry = &cell->entries[slot];
    struct target *target = entry_target(entry);
    unsigned cycles = entry->cycles_left;
    if (first < entry->cycle_start) { /* a cycle that was counted had a hole */
        cycles = MIN(cycles + 1, cell->radio->profile.paging_cycles);
        entry->cycles_done = (uint8_t)(MAX(entry->cycles_done, 1) - 1);
        frame_t cycle = cell->radio->cycle_frames[cell->config.rat];
        if (first < entry->first_page + cycle)
            entry->cycles_done = 0;
        /* The phones in the hole slept through the text since, and there may be no more of it. */
        if (!entry->cycles_done && entry->broadcasts && uncount(cell, entry, first, NEVER))
            resend_text(cell, slot);
    }
    if (target->first_page_us >= node_time_us(cell->node, first) &&
        target->first_page_us <= node_time_us(cell->node, last))
        target->first_page_us = last + 1 < cell->air.frame ? node_time_us(cell->node, last + 1) : 0;
    paging_interrupt(&pass, slot);
    paging_request(&pass, slot, cycles);
}

/* Whether `newer` is newer, and could not have been on the air beside `entry`. */
static bool displaces(const struct cell *cell, const struct entry *newer, const struct entry *entry)
{
    const struct message *m = entry_message(entry), *other = entry_message(newer);
    if (newer->order <= entry->order)
        return false;
    if (cell->config.rat == RAT_UMTS)
        return message_same_key(m, other) && (other->has_primary || m->has_text);
    return entry->is_etws == newer->is_etws &&
           (entry->is_etws || !entry_target(newer)->timing.concurrent ||
            message_same_reference(m, other));
}

static bool is_outdated(const struct cell *cell, const struct entry *entry)
{
    FOR_EACH_SLOT (slot, cell->held)
        if (displaces(cell, &cell->entries[slot], entry))
            return true;
    for (size_t i = 0; i < cell->recent_count; i++)
        if (displaces(cell, &cell->recents[i].entry, entry))
            return true;
    return entry->warning->superseded;
}

/* Brings back an entry that had completed, as the loss means that it had not. */
static int revive(struct cell *cell, size_t index)
{
    struct recent *recent = &cell->recents[index];
    struct target *target = entry_target(&recent->entry);
    enum target_state instead = recent->final                       ? TARGET_KILLED
                                : is_outdated(cell, &recent->entry) ? TARGET_REPLACED
                                : cell->held == ~0U                 ? TARGET_REFUSED
                                                                    : TARGET_ACTIVE;
    if (instead != TARGET_ACTIVE) {
        target->verdict = instead == TARGET_REFUSED ? VERDICT_TOO_MANY : target->verdict;
        target_set_state(recent->entry.warning, target, instead);
        return NO_SLOT;
    }
    int slot = cell_place(cell, &recent->entry);
    if (target->has_primary)
        cell->air.primary |= SLOT(slot);
    memmove(recent, recent + 1, (--cell->recent_count - index) * sizeof *recent);
    struct pass pass = cell_pass(cell);
    pass_ops(&pass)->started(&pass, slot);
    return slot;
}

struct loss {
    frame_t first, last;
    bool text;                      /* or else paging */
    const struct message *woken_by; /* if set, only the counted texts that rely on this primary */
};

static bool concerns(const struct entry *entry, struct loss loss)
{
    return !loss.woken_by || (!entry_target(entry)->has_primary && entry->broadcasts &&
                              entry_message(entry)->id == loss.woken_by->id);
}

static bool is_hit(struct cell *cell, struct entry *entry, struct loss loss)
{
    if (!loss.text)
        return paged_in(entry, loss.first, loss.last);
    return concerns(entry, loss) && uncount(cell, entry, loss.first, loss.last);
}

/* The slots that the loss has hit. Completed ones come back for it. */
static slots_t take_back(struct cell *cell, struct loss loss)
{
    slots_t hit = 0;
    FOR_EACH_SLOT (slot, cell->held)
        if (is_hit(cell, &cell->entries[slot], loss))
            hit |= SLOT(slot);
    for (size_t i = cell->recent_count; i-- > 0;) {
        struct entry *entry = &cell->recents[i].entry;
        if (is_hit(cell, entry, loss) && entry_target(entry)->state == TARGET_COMPLETED) {
            int slot = revive(cell, i);
            hit |= SLOT(slot);
        }
    }
    return hit;
}

static void make_text_good(struct cell *cell, struct loss loss)
{
    slots_t hit = take_back(cell, loss);
    struct pass pass = cell_pass(cell);
    const struct rat_ops *ops = pass_ops(&pass);
    FOR_EACH_SLOT (i, cell->held) {
        int slot = (int)i;
        struct carousel *carousel = ops->carousel(&cell->air, slot);
        bool broken = carousel->slot == slot && concerns(&cell->entries[slot], loss) &&
                      (carousel->started <= loss.last || carousel->at < 0);
        if (broken)
            ops->stop_text(&pass, slot);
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
        if (!cell->entries[slot].cycles_done)
            make_text_good(cell,
                           (struct loss){first, NEVER, true, entry_message(&cell->entries[slot])});
    struct pass pass = cell_pass(cell);
    pass_ops(&pass)->missed(&pass);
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
    struct pass pass = cell_pass(cell);
    frame_t unheard = pass_ops(&pass)->text_unheard(&pass, first, last, text);
    if (unheard >= first)
        make_text_good(cell, (struct loss){first, MIN(unheard, cell->air.frame - 1), true, NULL});
    /* In place of a lost SI message, an LTE phone may have read an outdated one and slept. */
    if (!text || cell->config.rat == RAT_LTE)
        make_paging_good(cell, first, last);
}
