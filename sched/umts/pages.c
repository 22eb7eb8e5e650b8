#include "sched/umts/pages.h"

#include "proto/umts/pich.h"
#include "sched/cell/paging.h"
#include "sched/umts/ccch.h"
#include "sched/umts/dcch.h"
#include "sched/umts/encodings.h"
#include "sched/umts/fach.h"

/* The frames of a round in which CELL_FACH phones are sent a change indication. */
static const uint32_t sici_phases[] = {SICI_ODD, SICI_EVEN};

/* CELL_PCH with an H-RNTI listens after its own indicator, which is any frame. CELL_FACH in DRX
 * listens for a burst of frames on end (8.5.49). Returns 0 if the cell has neither. */
static uint32_t hs_indication_period(const struct umts_parameters *p)
{
    if (p->hs_paging)
        return 1;
    return p->hs_drx_cycle ? p->hs_drx_burst : 0;
}

static void send_hs_indications(struct scheduler *scheduler, frame_t end, struct octets indication)
{
    uint32_t period = hs_indication_period(&scheduler->profile->radio.umts);
    if (period)
        scheduler_send_until(
            scheduler, end, (struct placement){IUB__CHANNEL__HS_BCCH, 0, 0, period}, 0, indication);
    /* Without DRX, CELL_FACH has measurement occasions, as on the FACH. */
    for (size_t i = 0; i < COUNT(sici_phases); i++) {
        bool is_covered = period && sici_phases[i] % period == 0;
        if (!is_covered)
            scheduler_send_until(scheduler, end,
                                 (struct placement){IUB__CHANNEL__HS_BCCH, 0, 0, FACH_ROUND_FRAMES},
                                 sici_phases[i], indication);
    }
}

/* What the indicators have promised, in each frame up to `end`. */
static void send_notices(struct scheduler *scheduler, frame_t end)
{
    const struct umts_air *u = &scheduler->air->radio.umts;
    const struct umts_parameters *p = &scheduler->profile->radio.umts;
    if (!scheduler->plan || end <= scheduler->plan->frame)
        return;
    struct notice tag_only;
    const struct notice *notice = &tag_only;
    if (u->indicated_slot == NO_SLOT) {
        notice_encode(&tag_only, NULL, u->tags.mib_tag, true);
    } else {
        const struct payload *payload = scheduled_payload(&scheduler->scheduled[u->indicated_slot]);
        notice = &payload->radio.umts.notices[u->tags.mib_tag - 1][u->indicated_tag];
    }
    const struct placement pch = {IUB__CHANNEL__PCH, p->sccpch.pch, 0, 1};
    const struct placement fach = {IUB__CHANNEL__FACH, fach_sccpchs(p), 0, FACH_ROUND_FRAMES};
    const struct placement hs_pcch = {IUB__CHANNEL__HS_PCCH, 0, 0, 1};
    if (pch.lanes)
        scheduler_send_until(scheduler, end, pch, 0,
                             (struct octets){notice->paging, PCH_BLOCK_OCTETS});
    for (size_t i = 0; fach.lanes && i < COUNT(sici_phases); i++)
        scheduler_send_until(scheduler, end, fach, sici_phases[i],
                             (struct octets){notice->fach, FACH_BLOCK_OCTETS});
    if (p->hs_paging)
        scheduler_send_until(scheduler, end, hs_pcch, 0,
                             (struct octets){notice->paging, notice->paging_size});
    if (p->hs_common)
        send_hs_indications(scheduler, end,
                            (struct octets){notice->indication, notice->indication_size});
}

uint32_t pages_send_indicated(struct scheduler *scheduler)
{
    const struct umts_air *u = &scheduler->air->radio.umts;
    const struct sccpch_layout *sccpch = &scheduler->profile->radio.umts.sccpch;
    frame_t frame = scheduler->air->frame, phase = frame % FACH_ROUND_FRAMES;
    if (u->indicated_slot == NO_SLOT && !u->indicated_tag)
        return 0;
    ccch_owe(scheduler);
    send_notices(scheduler, frame + 1);
    bool on_fach = phase == SICI_ODD || phase == SICI_EVEN;
    return (sccpch->pch & sccpch->ctch ? PCH_BLOCK_BITS : 0) + (on_fach ? FACH_BLOCK_BITS : 0);
}

/* A page holds one primary. The one with the fewest whole cycles goes next, the newer if equal. */
static bool is_paged_before(const struct scheduled_warning *a, const struct scheduled_warning *b)
{
    return a->cycles_done != b->cycles_done ? a->cycles_done < b->cycles_done : a->order > b->order;
}

static int8_t next_to_page(const struct scheduler *scheduler)
{
    int best = NO_SLOT;
    FOR_EACH_SLOT (slot, scheduler->air->paging)
        if (best == NO_SLOT ||
            is_paged_before(&scheduler->scheduled[slot], &scheduler->scheduled[best]))
            best = slot;
    return (int8_t)best;
}

void pages_note_progress(struct scheduler *scheduler, frame_t frame)
{
    struct umts_air *u = &scheduler->air->radio.umts;
    frame_t start = scheduler->scheduled[u->paging].cycle_start;
    if (start != NEVER && frame + FACH_ROUND_FRAMES >= start + scheduler->cell->drx_cycle_frames)
        u->ccch_first |= SLOT(u->paging);
}

/* TS 25.304 8.3: some UE has its occasion in every frame and uses every indicator. */
static void send_indicators(struct scheduler *scheduler, frame_t end)
{
    const struct umts_parameters *p = &scheduler->profile->radio.umts;
    if (!scheduler->plan)
        return;
    uint8_t bitmap[PICH_MAX_OCTETS];
    struct octets all = {bitmap, pich_all(bitmap, p->np)};
    if (p->sccpch.pch)
        scheduler_send_until(scheduler, end,
                             (struct placement){IUB__CHANNEL__PICH, p->sccpch.pch, 0, 1}, 0, all);
    if (p->hs_paging)
        scheduler_send_until(scheduler, end, (struct placement){IUB__CHANNEL__HS_PICH, 0, 0, 1}, 0,
                             all);
}

static void step_cycle(struct scheduler *scheduler)
{
    struct umts_air *u = &scheduler->air->radio.umts;
    pages_note_progress(scheduler, scheduler->air->frame);
    if (paging_step(scheduler, u->paging)) {
        u->paging = NO_SLOT;
    } else if (scheduler->air->frame < u->paging_from) { /* it does not count yet */
        paging_interrupt(scheduler, u->paging);
        scheduler->scheduled[u->paging].first_page = NEVER;
    }
}

void pages_indicate(struct scheduler *scheduler)
{
    struct umts_air *u = &scheduler->air->radio.umts;
    if (u->paging == NO_SLOT || scheduler->scheduled[u->paging].cycle_start == NEVER) {
        u->paging = next_to_page(scheduler);
        dcch_send_again(scheduler, SLOT(u->paging)); /* in each cycle, as RLC UM can lose it */
    }
    u->indicated_slot = u->paging;
    u->indicated_tag = scheduler->air->frame < u->tag_until;
    u->indicated = u->paging != NO_SLOT || u->indicated_tag;
    if (u->paging != NO_SLOT)
        step_cycle(scheduler);
    if (u->indicated)
        send_indicators(scheduler, scheduler->air->frame + 1);
}

void pages_repeat(struct scheduler *scheduler, frame_t end)
{
    send_notices(scheduler, end);
    send_indicators(scheduler, end);
    scheduler->scheduled[scheduler->air->radio.umts.paging].last_page = end - 1;
}

void pages_make_way(struct scheduler *scheduler, int slot)
{
    struct umts_air *u = &scheduler->air->radio.umts;
    bool pages_another = u->paging != NO_SLOT && u->paging != slot;
    if (pages_another && next_to_page(scheduler) == slot) {
        paging_interrupt(scheduler, u->paging);
        u->paging = NO_SLOT;
    }
}
