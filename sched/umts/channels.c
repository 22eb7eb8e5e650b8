#include "sched/umts/channels.h"

#include "sched/cell/paging.h"
#include "sched/umts/ccch.h"
#include "sched/umts/ctch.h"
#include "sched/umts/dcch.h"
#include "sched/umts/fach.h"
#include "sched/umts/pages.h"
#include "sched/umts/system_information.h"

void umts_reset(struct scheduler *scheduler)
{
    struct umts_air *u = &scheduler->air->radio.umts;
    struct value_tags tags = u->tags;
    frame_t silent_until = u->silent_until;
    if (scheduler->air->frame < u->ctch_from) /* the last announcement was cut short */
        tags.must_announce = true;
    *u = (struct umts_air){
        .paging = NO_SLOT,
        .indicated_slot = NO_SLOT,
        .ccch = NO_SLOT,
        .ctch = {.slot = NO_SLOT},
        .silent_until = silent_until,
        .tags = tags,
    };
    dcch_restart(scheduler, ALL_SLOTS);
}

frame_t umts_next_frame(const struct scheduler *scheduler)
{
    const struct air_state *air = scheduler->air;
    const struct umts_air *u = &air->radio.umts;
    bool pages = air->paging || u->indicated || air->frame < u->tag_until;
    bool uses_ccch = u->ccch_owed || u->ccch != NO_SLOT;
    if (pages || uses_ccch || u->dcch_work)
        return air->frame;
    frame_t text = ctch_next(scheduler), si = si_next(scheduler), work = MIN(text, si);
    return MAX(air->frame, work);
}

static void note_live(struct air_state *air)
{
    const struct umts_air *u = &air->radio.umts;
    air->live = air->paging | air->text | SLOT(u->indicated_slot) | u->ccch_owed | SLOT(u->ccch) |
                u->dcch_busy;
}

void umts_step(struct scheduler *scheduler)
{
    uint32_t bits = pages_send_indicated(scheduler);
    si_step(scheduler);
    pages_indicate(scheduler);
    bits += ccch_step(scheduler);
    if (scheduler->air->radio.umts.dcch_work)
        dcch_step(scheduler);
    ctch_step(scheduler, bits);
    note_live(scheduler->air);
}

/* Whether the signalling is one primary's paging cycle, and nothing else. */
static bool only_pages_one(const struct air_state *air)
{
    const struct umts_air *u = &air->radio.umts;
    if (u->paging == NO_SLOT || u->indicated_slot != u->paging || u->dcch_work)
        return false;
    bool announces_tag = u->indicated_tag || air->frame < MAX(u->tag_until, u->paging_from);
    slots_t others_on_ccch = (u->ccch_owed | SLOT(u->ccch)) & ~SLOT(u->paging);
    return !announces_tag && !others_on_ccch;
}

void umts_repeat(struct scheduler *scheduler, frame_t until)
{
    struct air_state *air = scheduler->air;
    if (!only_pages_one(air))
        return;
    int8_t slot = air->radio.umts.paging;
    frame_t cycle_end = paging_cycle_end(scheduler, slot);
    frame_t si = si_next(scheduler), text = ctch_idle_until(scheduler);
    frame_t end = MIN(MIN(until, cycle_end), MIN(si, text));
    if (end <= air->frame)
        return;
    pages_repeat(scheduler, end);
    for (uint32_t phases = ccch_phases(scheduler, slot); air->frame < end; air->frame++) {
        bool has_work = phases >> air->frame % FACH_ROUND_FRAMES & 1;
        if (has_work || air->frame == end - 1) { /* the last page leaves a round owed */
            ccch_owe(scheduler);
            ccch_step(scheduler);
        }
    }
    pages_note_progress(scheduler, end - 1);
    note_live(air);
}

void umts_started(struct scheduler *scheduler, int slot)
{
    pages_make_way(scheduler, slot);
    ctch_make_way(scheduler, slot);
}

void umts_stop_paging(struct scheduler *scheduler, int slot)
{
    struct umts_air *u = &scheduler->air->radio.umts;
    int8_t *const references[] = {&u->paging, &u->indicated_slot, &u->ccch};
    for (size_t i = 0; i < COUNT(references); i++)
        if (*references[i] == slot)
            *references[i] = NO_SLOT;
    u->ccch_owed &= ~SLOT(slot);
    dcch_restart(scheduler, SLOT(slot));
}
