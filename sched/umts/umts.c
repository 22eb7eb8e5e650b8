/* The primary notification on UMTS common channels (TS 25.331 8.1.17.2), and the order in which a
 * cell's channels decide a frame.
 *
 * The FACH follows a round of 16 frames. A measurement occasion (8.5.11) hides one frame in 2^k,
 * so it only ever hides even frames or odd ones. Everything therefore goes twice, once in each:
 *
 *     frame   0  1  2  3  4  5  6  7  8  9 10 11 12 13 14 15
 *     CCCH    A     A    (A)   (A)       B     B    (B)   (B)
 *     SICI       x                    x                          */
#include "sched/cell.h"

#include "proto/umts/rlc.h"
#include "sched/reach.h"

#define LOSS_REPORTED_FRAMES ((frame_t)5 * SECOND_FRAMES)

enum { ROUND_FRAMES = FACH_ROUND_FRAMES, SICI_ODD = 1, SICI_EVEN = 8, SECOND_COPY = 9 };

static void reset(struct scheduler *scheduler)
{
    struct umts_air *u = &scheduler->air->umts;
    struct value_tags tags = u->tags;
    tags.must_announce |= scheduler->air->frame < u->ctch_from; /* the last one was cut short */
    *u = (struct umts_air){
        .paging = NO_SLOT,
        .announced_slot = NO_SLOT,
        .ccch = NO_SLOT,
        .ctch = {.slot = NO_SLOT},
        .tags = tags,
    };
    if (scheduler->cell->on_air)
        si_start(scheduler);
    dcch_forget(scheduler, ~0U, true);
}

static frame_t next(const struct scheduler *scheduler)
{
    const struct air_state *air = scheduler->air;
    const struct umts_air *u = &air->umts;
    bool signalling = air->paging || u->announced || air->frame < u->tag_until || u->ccch_owed ||
                      u->ccch != NO_SLOT || u->dcch_work;
    if (signalling)
        return air->frame;
    frame_t text = ctch_next(scheduler), si = si_next(scheduler), work = MIN(text, si);
    return MAX(air->frame, work);
}

/* The frames of a round in which CELL_FACH phones are sent a change indication. */
static const uint32_t sici_phases[] = {SICI_ODD, SICI_EVEN};

/* CELL_PCH with an H-RNTI listens after its own indicator, which is any frame, and CELL_FACH in DRX
 * for `burst` frames on end (8.5.49). Without DRX it has measurement occasions, as on the FACH. */
static void send_hs_indications(struct scheduler *scheduler, frame_t end, struct octets indication)
{
    const struct profile *p = &scheduler->radio->profile;
    uint32_t every = p->hs_paging ? 1 : p->hs_drx_cycle ? p->hs_drx_burst : 0;
    if (every)
        scheduler_send_until(scheduler, end, (struct placement){IUB__CHANNEL__HS_BCCH, 0, 0, every},
                             0, indication);
    for (size_t i = 0; i < COUNT(sici_phases); i++)
        if (!every || sici_phases[i] % every)
            scheduler_send_until(scheduler, end,
                                 (struct placement){IUB__CHANNEL__HS_BCCH, 0, 0, ROUND_FRAMES},
                                 sici_phases[i], indication);
}

/* What the indicators have promised, in each frame up to `end`. */
static void send_notices(struct scheduler *scheduler, frame_t end)
{
    const struct umts_air *u = &scheduler->air->umts;
    const struct profile *p = &scheduler->radio->profile;
    if (!scheduler->plan || end <= scheduler->plan->frame)
        return;
    struct notice tag_only;
    const struct notice *notice = &tag_only;
    if (u->announced_slot == NO_SLOT)
        notice_encode(&tag_only, NULL, u->tags.mib_tag, true);
    else
        notice = &scheduled_payload(&scheduler->scheduled[u->announced_slot])
                      ->notices[u->tags.mib_tag - 1][u->announced_tag];
    if (p->sccpch.pch)
        scheduler_send_until(scheduler, end,
                             (struct placement){IUB__CHANNEL__PCH, p->sccpch.pch, 0, 1}, 0,
                             (struct octets){notice->paging, PCH_BLOCK_OCTETS});
    for (size_t i = 0; scheduler->radio->fach_lanes && i < COUNT(sici_phases); i++)
        scheduler_send_until(
            scheduler, end,
            (struct placement){IUB__CHANNEL__FACH, scheduler->radio->fach_lanes, 0, ROUND_FRAMES},
            sici_phases[i], (struct octets){notice->fach, FACH_BLOCK_OCTETS});
    if (p->hs_paging)
        scheduler_send_until(scheduler, end, (struct placement){IUB__CHANNEL__HS_PCCH, 0, 0, 1}, 0,
                             (struct octets){notice->paging, notice->paging_size});
    if (p->hs_common)
        send_hs_indications(scheduler, end,
                            (struct octets){notice->indication, notice->indication_size});
}

/* A page promises its primary on the CCCH. */
static void owe_ccch(struct scheduler *scheduler)
{
    if (scheduler->radio->profile.procedure == PROCEDURE_REL8)
        scheduler->air->umts.ccch_owed |= SLOT(scheduler->air->umts.announced_slot);
}

/* Sends what the last frame's indicators promised. Returns the bits taken beside the CTCH. */
static uint32_t send_notice(struct scheduler *scheduler)
{
    const struct umts_air *u = &scheduler->air->umts;
    const struct profile *p = &scheduler->radio->profile;
    frame_t frame = scheduler->air->frame;
    if (u->announced_slot == NO_SLOT && !u->announced_tag)
        return 0;
    owe_ccch(scheduler);
    send_notices(scheduler, frame + 1);
    bool on_fach = frame % ROUND_FRAMES == SICI_ODD || frame % ROUND_FRAMES == SICI_EVEN;
    return (p->sccpch.pch & p->sccpch.ctch ? PCH_BLOCK_BITS : 0) + (on_fach ? FACH_BLOCK_BITS : 0);
}

/* A page holds one primary. The one with the fewest whole cycles goes next, the newer if equal. */
static int8_t choose_paging(const struct scheduler *scheduler)
{
    int64_t best = NO_SLOT;
    FOR_EACH_SLOT (slot, scheduler->air->paging) {
        const struct scheduled_warning *a = &scheduler->scheduled[slot],
                                       *b = &scheduler->scheduled[MAX(best, 0)];
        if (best == NO_SLOT || a->cycles_done < b->cycles_done ||
            (a->cycles_done == b->cycles_done && a->order > b->order))
            best = slot;
    }
    return (int8_t)best;
}

static bool is_in_last_round(const struct scheduler *scheduler, int slot, frame_t frame)
{
    frame_t start = scheduler->scheduled[slot].cycle_start;
    return start != NEVER &&
           frame + ROUND_FRAMES >= start + scheduler->radio->cycle_frames[RAT_UMTS];
}

/* TS 25.304 8.3: some UE has its occasion in every frame and uses every indicator. */
static void send_indicators(struct scheduler *scheduler, frame_t end)
{
    const struct radio *radio = scheduler->radio;
    struct octets all = {radio->pich, radio->pich_size};
    if (radio->profile.sccpch.pch)
        scheduler_send_until(
            scheduler, end, (struct placement){IUB__CHANNEL__PICH, radio->profile.sccpch.pch, 0, 1},
            0, all);
    if (radio->profile.hs_paging)
        scheduler_send_until(scheduler, end, (struct placement){IUB__CHANNEL__HS_PICH, 0, 0, 1}, 0,
                             all);
}

static void announce(struct scheduler *scheduler)
{
    struct umts_air *u = &scheduler->air->umts;
    if (u->paging == NO_SLOT || scheduler->scheduled[u->paging].cycle_start == NEVER) {
        u->paging = choose_paging(scheduler);
        dcch_forget(scheduler, SLOT(u->paging),
                    false); /* RLC UM can lose it: repeat it each cycle */
    }
    u->announced_slot = u->paging;
    u->announced_tag = scheduler->air->frame < u->tag_until;
    u->announced = u->paging != NO_SLOT || u->announced_tag;
    if (u->paging != NO_SLOT && is_in_last_round(scheduler, u->paging, scheduler->air->frame))
        u->ccch_first |= SLOT(u->paging);
    if (u->paging != NO_SLOT && paging_step(scheduler, u->paging))
        u->paging = NO_SLOT;
    if (u->paging != NO_SLOT &&
        scheduler->air->frame < u->paging_from) { /* it does not count yet */
        paging_interrupt(scheduler, u->paging);
        scheduler->scheduled[u->paging].first_page = NEVER;
    }
    if (u->announced)
        send_indicators(scheduler, scheduler->air->frame + 1);
}

/* Each round serves one of the primaries paged since its own last round, in turn. One whose cycle
 * is ending goes first: a phone that is paged for the next one stops waiting once it has that. */
static void begin_ccch_round(struct umts_air *u)
{
    slots_t first = u->ccch_owed & u->ccch_first;
    slots_t later = u->ccch_owed & ~(SLOT(u->ccch_last) * 2 - 1);
    u->ccch = u->ccch_last = (int8_t)__builtin_ctz(first ? first : later ? later : u->ccch_owed);
    u->ccch_owed &= ~SLOT(u->ccch);
    u->ccch_first &= u->ccch_owed | SLOT(u->announced_slot);
}

static void send_hs_ccch(struct scheduler *scheduler, struct octets sdu)
{
    uint8_t pdu[RRC_PRIMARY_MAX_OCTETS + 3];
    size_t size = rlc_flexible_size(sdu.size);
    uint32_t lanes = (1U << scheduler->radio->profile.common_h_rntis) - 1;
    rlc_pdu(pdu, size, sdu, 0, &scheduler->air->umts.hs_ccch_sn);
    scheduler_send(scheduler, (struct placement){IUB__CHANNEL__HS_CCCH, lanes, 1, ROUND_FRAMES},
                   (struct octets){pdu, size});
}

/* Returns the bits taken beside the CTCH. */
static uint32_t send_ccch(struct scheduler *scheduler)
{
    struct umts_air *u = &scheduler->air->umts;
    const struct profile *p = &scheduler->radio->profile;
    unsigned phase = (unsigned)(scheduler->air->frame % ROUND_FRAMES);
    if (phase == 0 && u->ccch_owed)
        begin_ccch_round(u);
    if (u->ccch == NO_SLOT)
        return 0;
    struct octets sdu = scheduled_payload(&scheduler->scheduled[u->ccch])->ccch;
    if (phase == ROUND_FRAMES - 1)
        u->ccch = NO_SLOT;
    unsigned step = phase % SECOND_COPY;
    if (step == 0 && p->hs_common)
        send_hs_ccch(scheduler, sdu);
    if (step % 2 || !scheduler->radio->fach_lanes)
        return 0;

    uint8_t blocks[2][FACH_BLOCK_OCTETS];
    unsigned first = step / 2 * scheduler->radio->fach_blocks, count = 0;
    for (; count < scheduler->radio->fach_blocks &&
           first + count < rlc_pdu_count(sdu.size, FACH_PDU_OCTETS);
         count++) {
        blocks[count][0] = TCTF_CCCH;
        rlc_pdu(blocks[count] + 1, FACH_PDU_OCTETS, sdu, first + count, &u->ccch_sn);
    }
    if (count)
        scheduler_send(
            scheduler,
            (struct placement){IUB__CHANNEL__FACH, scheduler->radio->fach_lanes, 0, ROUND_FRAMES},
            (struct octets){blocks[0], count * sizeof blocks[0]});
    return count * FACH_BLOCK_BITS;
}

static void note_live(struct air_state *air)
{
    const struct umts_air *u = &air->umts;
    air->live = air->paging | air->text | SLOT(u->announced_slot) | u->ccch_owed | SLOT(u->ccch) |
                u->dcch_busy;
}

static void step(struct scheduler *scheduler)
{
    struct air_state *air = scheduler->air;
    struct umts_air *u = &air->umts;
    uint32_t bits = send_notice(scheduler);
    si_step(scheduler);
    announce(scheduler);
    bits += send_ccch(scheduler);
    if (u->dcch_work)
        dcch_step(scheduler);
    ctch_step(scheduler, bits);
    note_live(air);
}

/* The frames of a round in which send_ccch() does anything for this one primary, a bit for each. */
static uint32_t ccch_phases(const struct scheduler *scheduler, int slot)
{
    unsigned pdus =
        rlc_pdu_count(scheduled_payload(&scheduler->scheduled[slot])->ccch.size, FACH_PDU_OCTETS);
    unsigned frames =
        scheduler->radio->fach_lanes ? howmany(pdus, scheduler->radio->fach_blocks) : 1;
    uint32_t one_copy = 0x155U & ((1U << 2 * frames) - 1);
    return one_copy | one_copy << SECOND_COPY | 1U << (ROUND_FRAMES - 1);
}

static void carry_on(struct scheduler *scheduler, frame_t until)
{
    struct air_state *air = scheduler->air;
    struct umts_air *u = &air->umts;
    bool only_pages = u->paging != NO_SLOT && u->announced_slot == u->paging && !u->announced_tag &&
                      air->frame >= MAX(u->tag_until, u->paging_from) && !u->dcch_work &&
                      !((u->ccch_owed | SLOT(u->ccch)) & ~SLOT(u->paging));
    if (!only_pages)
        return;
    frame_t cycle_end = paging_cycle_end(scheduler, u->paging);
    frame_t si = si_next(scheduler), text = ctch_idle_until(scheduler);
    frame_t end = MIN(MIN(until, cycle_end), MIN(si, text));
    if (end <= air->frame)
        return;
    send_notices(scheduler, end);
    send_indicators(scheduler, end);
    scheduler->scheduled[u->paging].last_page = end - 1;
    for (uint32_t phases = ccch_phases(scheduler, u->paging); air->frame < end; air->frame++) {
        if (phases >> air->frame % ROUND_FRAMES & 1 || air->frame == end - 1) {
            owe_ccch(scheduler);
            send_ccch(scheduler);
        }
    }
    if (is_in_last_round(scheduler, u->paging, end - 1))
        u->ccch_first |= SLOT(u->paging);
    note_live(air);
}

static void started(struct scheduler *scheduler, int slot)
{
    struct umts_air *u = &scheduler->air->umts;
    if (scheduler->air->paging & SLOT(slot) && u->paging != NO_SLOT && u->paging != slot &&
        choose_paging(scheduler) == slot) {
        paging_interrupt(scheduler, u->paging);
        u->paging = NO_SLOT;
    }
    int8_t sending = u->ctch.slot;
    if (scheduler->air->text & SLOT(slot) && sending != NO_SLOT &&
        scheduler->scheduled[sending].category == CATEGORY_BACKGROUND &&
        scheduler->scheduled[slot].category != CATEGORY_BACKGROUND &&
        scheduler->scheduled[slot].goes_first)
        ctch_withdraw(scheduler, sending);
    u->ctch.idle_until = 0;
}

static void stop_paging(struct scheduler *scheduler, int slot)
{
    struct umts_air *u = &scheduler->air->umts;
    int8_t *const references[] = {&u->paging, &u->announced_slot, &u->ccch};
    for (size_t i = 0; i < COUNT(references); i++)
        if (*references[i] == slot)
            *references[i] = NO_SLOT;
    u->ccch_owed &= ~SLOT(slot);
    dcch_forget(scheduler, SLOT(slot), true);
}

static struct carousel *carousel(struct air_state *air, int slot)
{
    (void)slot;
    return &air->umts.ctch;
}

static void missed(struct scheduler *scheduler)
{
    struct air_state *air = scheduler->air;
    struct umts_air *u = &air->umts;
    u->si_due = air->frame;
    if (u->tag_until + LOSS_REPORTED_FRAMES > air->frame && u->tag_until > 0)
        u->tag_until = MAX(u->tag_until, air->frame + scheduler->radio->cycle_frames[RAT_UMTS]);
    u->ccch_owed |= SLOT(u->ccch);
    u->ccch = NO_SLOT;
    dcch_forget(scheduler, ~0U, true);
}

const struct rat_ops umts_ops = {reset,       next,          step,     carry_on,     started,
                                 stop_paging, ctch_withdraw, carousel, ctch_unheard, missed};
