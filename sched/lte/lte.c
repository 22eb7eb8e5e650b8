/* An LTE cell's frame: SIB1, Paging, and the warning SIBs in their SI windows (TS 36.331 5.2.1). */
#include "sched/cell.h"

#define SIB1_PERIOD_FRAMES 8
#define SIB1_SUBFRAME 5
#define SIB10_LINGER_FRAMES ((frame_t)10 * SECOND_FRAMES)

/* TS 36.304 7.2, by duplex mode and Ns / 2. */
static const uint8_t paging_subframes[2][3][4] = {{{9}, {4, 9}, {0, 4, 5, 9}},
                                                  {{0}, {0, 5}, {0, 1, 5, 6}}};

struct occasions si_occasions(const struct profile *profile, enum sib sib)
{
    return (struct occasions){.block_frames = profile->sib_period_ms[sib] / 10};
}

static slots_t carried_by(const struct air_state *air, enum sib sib)
{
    if (sib == SIB10)
        return SLOT(air->lte.sib10);
    return air->text & (sib == SIB12 ? air->lte.sib12 : ~air->lte.sib12);
}

static bool is_listed(const struct lte_air *l, enum sib sib)
{
    return memchr(l->listed, (int)sib, l->listed_count);
}

static void reset(struct scheduler *scheduler)
{
    struct lte_air *l = &scheduler->air->lte;
    *l = (struct lte_air){
        .sib10 = NO_SLOT, .sib1_owed = true, .carousels = {{.slot = NO_SLOT}, {.slot = NO_SLOT}}};
}

static frame_t next(const struct scheduler *scheduler)
{
    const struct air_state *air = scheduler->air;
    const struct lte_air *l = &air->lte;
    return air->live || l->listed_count || l->sib1_owed || air->frame < l->sib1_until ? air->frame
                                                                                      : NEVER;
}

/* Dropping an SI message moves the windows of all after it, and phones look in the old places
 * until they are paged. So it waits until those have reached their phones once. */
static bool drop_listing(struct scheduler *scheduler, unsigned position)
{
    struct air_state *air = scheduler->air;
    struct lte_air *l = &air->lte;
    slots_t moved = 0;
    for (unsigned i = position + 1; i < l->listed_count; i++)
        moved |= carried_by(air, l->listed[i]);
    FOR_EACH_SLOT (slot, moved)
        if (air->unsent & SLOT(slot) ||
            (air->paging & SLOT(slot) && scheduler->scheduled[slot].cycles_done < 2))
            return false;
    FOR_EACH_SLOT (slot, moved) {
        paging_interrupt(scheduler, (int)slot);
        paging_request(scheduler, (int)slot, 1);
    }
    memmove(l->listed + position, l->listed + position + 1, --l->listed_count - position);
    return true;
}

/* 5.2.1.2: SIB1 changes only at the start of its period. Warnings leave its value tag alone. */
static void update_sib1(struct scheduler *scheduler)
{
    struct air_state *air = scheduler->air;
    struct lte_air *l = &air->lte;
    const struct profile *p = &scheduler->radio->profile;
    for (unsigned i = l->listed_count; i-- > 0;)
        if (!carried_by(air, l->listed[i]))
            l->sib1_owed |= drop_listing(scheduler, i);
    for (enum sib sib = SIB10; sib < WARNING_SIBS; sib++) {
        if (carried_by(air, sib) && !is_listed(l, sib)) {
            l->listed[l->listed_count++] = (uint8_t)sib;
            /* No page before this SIB1. Only subframe 9 alone comes after it in the frame. */
            l->page_from = air->frame + (p->tdd || p->nb_log2 < 2);
        }
    }
    if (l->sib1_owed)
        l->sib1_until = air->frame + SIB1_PERIOD_FRAMES;
    l->sib1_owed = false;
}

static void encode_sib1(const struct scheduler *scheduler, struct sib1_cache *cache)
{
    const struct lte_air *l = &scheduler->air->lte;
    const struct profile *p = &scheduler->radio->profile;
    const struct cell_config *config = &scheduler->cell->config;
    struct lte_sib1 sib1 = {.plmn = area_plmn(config->id),
                            .eci = area_code(config->id),
                            .tac = (uint16_t)area_code(config->tai),
                            .tdd = p->tdd,
                            .tdd_config = (uint8_t)p->tdd_config,
                            .window_ms = (uint8_t)p->si_window_ms,
                            .count = l->listed_count};
    for (unsigned i = 0; i < l->listed_count; i++) {
        sib1.listed[i].sib = l->listed[i];
        sib1.listed[i].period_frames = (uint16_t)si_occasions(p, l->listed[i]).block_frames;
    }
    struct per out = per_writer(cache->data, sizeof cache->data, PER_UNALIGNED);
    lte_sib1(&out, &sib1);
    cache->size = (uint8_t)per_size(&out);
}

static void send_sib1(struct scheduler *scheduler, frame_t end)
{
    const struct lte_air *l = &scheduler->air->lte;
    struct sib1_cache *cache = &scheduler->cell->sib1;
    if (!scheduler->plan)
        return;
    uint32_t key = 1;
    for (unsigned i = 0; i < l->listed_count; i++)
        key = key << 2 | l->listed[i];
    if (cache->key != key)
        encode_sib1(scheduler, cache);
    cache->key = key;
    scheduler_send_until(scheduler, end,
                         (struct placement){IUB__CHANNEL__LTE_SIB1, 0, SIB1_SUBFRAME, 2}, 0,
                         (struct octets){cache->data, cache->size});
}

void lte_adopt_sib1(const struct cell *cell, Iub__Run *run)
{
    size_t size = run->size ? run->size : run->data.len;
    for (uint8_t *block = run->data.data; block < run->data.data + run->data.len; block += size)
        lte_sib1_set_cell(block, size, (uint16_t)area_code(cell->config.tai),
                          area_code(cell->config.id));
}

/* 5.3.2.3: a paged UE looks for a warning SIB only if SIB1 lists it. */
static bool may_start_paging(const struct air_state *air, int slot)
{
    for (enum sib sib = SIB10; sib < WARNING_SIBS; sib++)
        if (carried_by(air, sib) & SLOT(slot) && !is_listed(&air->lte, sib))
            return false;
    return air->frame >= air->lte.page_from;
}

static struct octets paging_message(bool etws, bool cmas)
{
    static struct encoded {
        uint8_t size, data[2];
    } all[2][2];
    struct encoded *message = &all[etws][cmas];
    if (!message->size) {
        struct per out = per_writer(message->data, sizeof message->data, PER_UNALIGNED);
        lte_paging(&out, &(struct lte_paging){etws, cmas});
        message->size = (uint8_t)per_size(&out);
    }
    return (struct octets){message->data, message->size};
}

/* TS 36.304 7.1: all Ns occasions of every paging frame up to `end`. */
static void send_paging(struct scheduler *scheduler, frame_t end, slots_t paged)
{
    const struct profile *p = &scheduler->radio->profile;
    slots_t sib12 = scheduler->air->lte.sib12;
    uint32_t spacing = p->nb_log2 > 2 ? 1U << (p->nb_log2 - 2) : 1;
    uint32_t ns = p->nb_log2 < 2 ? 4U >> p->nb_log2 : 1;
    for (uint32_t i = 0; paged && i < ns; i++)
        scheduler_send_until(scheduler, end,
                             (struct placement){IUB__CHANNEL__LTE_PCCH, 0,
                                                paging_subframes[p->tdd][ns / 2][i], spacing},
                             0, paging_message(paged & ~sib12, paged & sib12));
}

/* Returns the slots that this frame pages for. */
static slots_t step_paging(struct scheduler *scheduler)
{
    struct air_state *air = scheduler->air;
    slots_t paged = 0;
    FOR_EACH_SLOT (i, air->paging) {
        int slot = (int)i;
        const struct scheduled_warning *scheduled = &scheduler->scheduled[slot];
        bool under_way = scheduled->cycle_start != NEVER || scheduled->last_page == air->frame - 1;
        if (under_way || may_start_paging(air, slot)) {
            paging_step(scheduler, slot);
            paged |= SLOT(slot);
        }
    }
    return paged;
}

/* 5.2.3: where the SI message at this place in SIB1's list goes. */
struct window {
    struct placement placement;
    uint32_t phase; /* its frames, modulo the lane's period */
};

static struct window window_at(const struct scheduler *scheduler, unsigned position)
{
    uint32_t period =
        si_occasions(&scheduler->radio->profile, scheduler->air->lte.listed[position]).block_frames;
    uint32_t offset_ms = (uint32_t)scheduler->radio->si_offset_ms[position];
    return (struct window){{IUB__CHANNEL__LTE_SI, 0, offset_ms % 10, period}, offset_ms / 10};
}

static void send_sib10(struct scheduler *scheduler, frame_t end, struct window window)
{
    if (scheduler->air->lte.sib10 != NO_SLOT)
        scheduler_send_until(
            scheduler, end, window.placement, window.phase,
            scheduled_payload(&scheduler->scheduled[scheduler->air->lte.sib10])->sib10);
}

/* One segment in each window, and one warning's segments all together (5.2.1.5). */
static void send_segment(struct scheduler *scheduler, enum sib sib, struct placement placement)
{
    struct air_state *air = scheduler->air;
    const struct profile *p = &scheduler->radio->profile;
    struct carousel *carousel = &air->lte.carousels[sib - SIB11];
    if (carousel->slot == NO_SLOT) {
        int slot = carousel_pick(scheduler, carousel, carried_by(air, sib), si_occasions(p, sib));
        if (slot == NO_SLOT)
            return;
        carousel_begin(scheduler, carousel, slot, air->frame);
    }
    const struct si_cut *cut = payload_cut(scheduled_payload(&scheduler->scheduled[carousel->slot]),
                                           sib, p->si_max_octets);
    scheduler_send(scheduler, placement,
                   (struct octets){cut->data[carousel->at], cut->size[carousel->at]});
    carousel_advance(scheduler, carousel);
}

/* SIB10 stays 10 s after its paging, and for as long as the text that belongs to it. */
static bool sib10_is_over(const struct scheduler *scheduler)
{
    const struct air_state *air = scheduler->air;
    const struct scheduled_warning *scheduled = &scheduler->scheduled[air->lte.sib10];
    if (air->paging & SLOT(air->lte.sib10) ||
        air->frame < scheduled->last_page + SIB10_LINGER_FRAMES)
        return false;
    FOR_EACH_SLOT (slot, carried_by(air, SIB11))
        if (message_same_reference(scheduled_message(&scheduler->scheduled[slot]),
                                   scheduled_message(scheduled)))
            return false;
    return true;
}

static void step(struct scheduler *scheduler)
{
    struct air_state *air = scheduler->air;
    struct lte_air *l = &air->lte;
    if (air->frame % SIB1_PERIOD_FRAMES == 0) {
        if (l->sib10 != NO_SLOT && sib10_is_over(scheduler))
            l->sib10 = NO_SLOT;
        update_sib1(scheduler);
    }
    if (l->listed_count || air->frame < l->sib1_until)
        send_sib1(scheduler, air->frame + 1);
    send_paging(scheduler, air->frame + 1, step_paging(scheduler));
    for (unsigned i = 0; i < l->listed_count; i++) {
        struct window window = window_at(scheduler, i);
        if (l->listed[i] == SIB10)
            send_sib10(scheduler, air->frame + 1, window);
        else if (next_in_phase(air->frame, window.phase, window.placement.period) == air->frame)
            send_segment(scheduler, l->listed[i], window.placement);
    }
    air->live = air->paging | air->text | SLOT(l->sib10);
}

/* Whether the next periods of SIB1 would leave it, and SIB10, as they are. */
static bool is_sib1_settled(const struct air_state *air)
{
    const struct lte_air *l = &air->lte;
    for (enum sib sib = SIB10; sib < WARNING_SIBS; sib++)
        if (is_listed(l, sib) != (carried_by(air, sib) != 0))
            return false;
    return !l->sib1_owed && (l->sib10 == NO_SLOT || air->paging & SLOT(l->sib10));
}

/* The first frame in which a paging cycle starts or ends, or a text may need its window. */
static frame_t next_decision(const struct scheduler *scheduler)
{
    const struct air_state *air = scheduler->air;
    const struct lte_air *l = &air->lte;
    frame_t next = is_sib1_settled(air) ? NEVER : next_in_phase(air->frame, 0, SIB1_PERIOD_FRAMES);
    FOR_EACH_SLOT (slot, air->paging)
        next = MIN(next, paging_cycle_end(scheduler, (int)slot));
    for (unsigned i = 0; i < l->listed_count; i++) {
        if (l->listed[i] == SIB10)
            continue;
        const struct carousel *carousel = &l->carousels[l->listed[i] - SIB11];
        struct window window = window_at(scheduler, i);
        frame_t from = MAX(carousel->slot == NO_SLOT ? carousel->idle_until : 0, air->frame);
        next = MIN(next, next_in_phase(from, window.phase, window.placement.period));
    }
    return next;
}

static void carry_on(struct scheduler *scheduler, frame_t until)
{
    struct air_state *air = scheduler->air;
    const struct lte_air *l = &air->lte;
    frame_t next = l->listed_count ? next_decision(scheduler) : air->frame, end = MIN(next, until);
    if (end <= air->frame)
        return;
    send_sib1(scheduler, end);
    send_paging(scheduler, end, air->paging);
    for (unsigned i = 0; i < l->listed_count; i++)
        if (l->listed[i] == SIB10)
            send_sib10(scheduler, end, window_at(scheduler, i));
    FOR_EACH_SLOT (slot, air->paging)
        scheduler->scheduled[slot].last_page = end - 1;
    air->frame = end;
}

static struct carousel *carousel(struct air_state *air, int slot)
{
    return &air->lte.carousels[(air->lte.sib12 & SLOT(slot)) != 0];
}

static void started(struct scheduler *scheduler, int slot)
{
    struct lte_air *l = &scheduler->air->lte;
    l->sib12 &= ~SLOT(slot);
    if (!scheduler->scheduled[slot].is_etws)
        l->sib12 |= SLOT(slot);
    if (scheduler->air->primary & SLOT(slot))
        l->sib10 = (int8_t)slot;
    carousel(scheduler->air, slot)->idle_until = 0;
}

static void stop_paging(struct scheduler *scheduler, int slot)
{
    if (scheduler->air->lte.sib10 == slot)
        scheduler->air->lte.sib10 = NO_SLOT;
}

static void stop_text(struct scheduler *scheduler, int slot)
{
    if (carousel(scheduler->air, slot)->slot == slot)
        carousel_clear(carousel(scheduler->air, slot));
}

static frame_t text_unheard(struct scheduler *scheduler, frame_t first, frame_t last, bool text)
{
    return text ? last : -1;
}

static void missed(struct scheduler *scheduler)
{
    scheduler->air->lte.sib1_owed = true;
}

const struct rat_ops lte_ops = {reset,       next,      step,     carry_on,     started,
                                stop_paging, stop_text, carousel, text_unheard, missed};
