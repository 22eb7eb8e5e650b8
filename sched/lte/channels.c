#include "sched/lte/channels.h"

#include "sched/cell/paging.h"
#include "sched/lte/pcch.h"
#include "sched/lte/sib1.h"
#include "sched/lte/windows.h"

#define SIB10_LINGER_FRAMES ((frame_t)10 * SECOND_FRAMES)

void lte_reset(struct scheduler *scheduler)
{
    scheduler->air->radio.lte = (struct lte_air){
        .sib10 = NO_SLOT, .sib1_owed = true, .carousels = {{.slot = NO_SLOT}, {.slot = NO_SLOT}}};
    scheduler->cell->radio.lte.sib1.key = 0;
    windows_reset(scheduler->cell);
}

static bool sends_sib1(const struct air_state *air)
{
    return air->radio.lte.listed_count || air->frame < air->radio.lte.sib1_until;
}

frame_t lte_next_frame(const struct scheduler *scheduler)
{
    const struct air_state *air = scheduler->air;
    return air->live || sends_sib1(air) || air->radio.lte.sib1_owed ? air->frame : NEVER;
}

/* SIB10 stays 10 s after its paging, and for as long as the text that belongs to it. */
static bool sib10_is_over(const struct scheduler *scheduler)
{
    const struct air_state *air = scheduler->air;
    const struct scheduled_warning *primary = &scheduler->scheduled[air->radio.lte.sib10];
    bool is_paged = air->paging & SLOT(air->radio.lte.sib10);
    if (is_paged || air->frame < primary->last_page + SIB10_LINGER_FRAMES)
        return false;
    FOR_EACH_SLOT (slot, carried_by(air, SIB11))
        if (message_same_reference(scheduled_message(&scheduler->scheduled[slot]),
                                   scheduled_message(primary)))
            return false;
    return true;
}

void lte_step(struct scheduler *scheduler)
{
    struct air_state *air = scheduler->air;
    struct lte_air *lte = &air->radio.lte;
    if (air->frame % SIB1_PERIOD_FRAMES == 0) {
        if (lte->sib10 != NO_SLOT && sib10_is_over(scheduler))
            lte->sib10 = NO_SLOT;
        sib1_update(scheduler);
    }
    if (sends_sib1(air))
        sib1_send(scheduler, air->frame + 1);
    pcch_step(scheduler);
    windows_step(scheduler);
    air->live = air->paging | air->text | SLOT(lte->sib10);
}

/* Whether the next periods of SIB1 would leave it, and SIB10, as they are. */
static bool is_sib1_settled(const struct air_state *air)
{
    const struct lte_air *lte = &air->radio.lte;
    for (enum sib sib = SIB10; sib < WARNING_SIBS; sib++)
        if (sib1_lists(lte, sib) != (carried_by(air, sib) != 0))
            return false;
    return !lte->sib1_owed && (lte->sib10 == NO_SLOT || air->paging & SLOT(lte->sib10));
}

/* The first frame in which SIB1 may change, a paging cycle starts or ends, or a text may start. */
static frame_t next_decision(const struct scheduler *scheduler)
{
    const struct air_state *air = scheduler->air;
    frame_t next = windows_next_text(scheduler);
    if (!is_sib1_settled(air))
        next = MIN(next, next_in_phase(air->frame, 0, SIB1_PERIOD_FRAMES));
    FOR_EACH_SLOT (slot, air->paging) {
        frame_t cycle_end = paging_cycle_end(scheduler, slot);
        next = MIN(next, cycle_end);
    }
    return next;
}

void lte_repeat(struct scheduler *scheduler, frame_t until)
{
    struct air_state *air = scheduler->air;
    if (!air->radio.lte.listed_count)
        return;
    frame_t next = next_decision(scheduler), end = MIN(next, until);
    if (end <= air->frame)
        return;
    sib1_send(scheduler, end);
    pcch_send(scheduler, end, air->paging);
    windows_repeat(scheduler, end);
    FOR_EACH_SLOT (slot, air->paging)
        scheduler->scheduled[slot].last_page = end - 1;
    air->frame = end;
}

void lte_started(struct scheduler *scheduler, int slot)
{
    struct lte_air *lte = &scheduler->air->radio.lte;
    lte->sib12 &= ~SLOT(slot);
    if (!scheduler->scheduled[slot].is_etws)
        lte->sib12 |= SLOT(slot);
    if (scheduler->air->primary & SLOT(slot))
        lte->sib10 = (int8_t)slot;
    scheduler_wake_carousel(scheduler, slot);
}

void lte_stop_paging(struct scheduler *scheduler, int slot)
{
    if (scheduler->air->radio.lte.sib10 == slot)
        scheduler->air->radio.lte.sib10 = NO_SLOT;
}

void lte_stop_text(struct scheduler *scheduler, int slot)
{
    struct carousel *carousel = windows_carousel(scheduler->air, slot);
    if (carousel->slot == slot)
        carousel_clear(carousel);
}
