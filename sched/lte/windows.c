#include "sched/lte/windows.h"

#include "proto/lte/segments.h"
#include "sched/lte/encodings.h"

static enum sib sib_of_text(const struct scheduled_warning *scheduled)
{
    return scheduled->is_etws ? SIB11 : SIB12;
}

static struct occasions occasions_of(const struct profile *profile, enum sib sib)
{
    return (struct occasions){.period_frames = sib_period_frames(profile, sib)};
}

enum cell_result windows_measure(const struct cell *cell, struct payload *payload,
                                 struct scheduled_warning *scheduled)
{
    const struct si_segments *segments =
        lte_segments_of(payload, sib_of_text(scheduled), cell->profile->radio.lte.si_max_octets);
    scheduled->blocks = segments ? (uint16_t)segments->count : 0;
    scheduled->category = CATEGORY_NORMAL; /* S1AP has no categories */
    return segments ? RESULT_DONE : RESULT_TOO_LONG;
}

slots_t windows_texts(const struct cell *cell, const struct scheduled_warning *scheduled)
{
    slots_t slots = 0;
    FOR_EACH_SLOT (slot, cell->air.text)
        if (sib_of_text(&cell->scheduled[slot]) == sib_of_text(scheduled))
            slots |= SLOT(slot);
    return slots;
}

struct occasions windows_text_occasions(const struct cell *cell,
                                        const struct scheduled_warning *scheduled)
{
    return occasions_of(cell->profile, sib_of_text(scheduled));
}

struct carousel *windows_carousel(struct air_state *air, int slot)
{
    enum sib sib = air->radio.lte.sib12 & SLOT(slot) ? SIB12 : SIB11;
    return &air->radio.lte.carousels[sib - SIB11];
}

void windows_reset(struct cell *cell)
{
    /* Window 0 is that of the cell's own first SI message. */
    for (unsigned position = 0; position < WARNING_SIBS; position++)
        cell->radio.lte.window_offset_ms[position] =
            (uint16_t)si_window_offset_ms(&cell->profile->radio.lte, position + 1);
}

/* Where the SI message at one place in SIB1's list goes. */
struct window {
    struct placement placement;
    uint32_t phase; /* its frames, modulo the placement's period */
};

static struct window window_at(const struct scheduler *scheduler, unsigned position)
{
    enum sib sib = scheduler->air->radio.lte.listed[position];
    uint32_t offset_ms = scheduler->cell->radio.lte.window_offset_ms[position];
    return (struct window){
        {IUB__CHANNEL__LTE_SI, 0, offset_ms % 10, sib_period_frames(scheduler->profile, sib)},
        offset_ms / 10};
}

static frame_t next_window(struct window window, frame_t from)
{
    return next_in_phase(from, window.phase, window.placement.period);
}

static void send_sib10(struct scheduler *scheduler, frame_t end, struct window window)
{
    int8_t slot = scheduler->air->radio.lte.sib10;
    if (slot != NO_SLOT)
        scheduler_send_until(scheduler, end, window.placement, window.phase,
                             scheduled_payload(&scheduler->scheduled[slot])->radio.lte.sib10);
}

/* One segment in each window, and one warning's segments all together (5.2.1.5). */
static void send_segment(struct scheduler *scheduler, enum sib sib, struct placement placement)
{
    struct air_state *air = scheduler->air;
    struct carousel *carousel = &air->radio.lte.carousels[sib - SIB11];
    if (carousel->slot == NO_SLOT) {
        int slot = carousel_pick(scheduler, carousel, carried_by(air, sib),
                                 occasions_of(scheduler->profile, sib));
        if (slot == NO_SLOT)
            return;
        carousel_begin(scheduler, carousel, slot, air->frame);
    }
    const struct si_segments *segments =
        lte_segments_of(scheduled_payload(&scheduler->scheduled[carousel->slot]), sib,
                        scheduler->profile->radio.lte.si_max_octets);
    int n = carousel->next_block;
    scheduler_send(scheduler, placement, (struct octets){segments->data[n], segments->size[n]});
    carousel_advance(scheduler, carousel);
}

void windows_step(struct scheduler *scheduler)
{
    const struct lte_air *lte = &scheduler->air->radio.lte;
    frame_t frame = scheduler->air->frame;
    for (unsigned i = 0; i < lte->listed_count; i++) {
        struct window window = window_at(scheduler, i);
        if (lte->listed[i] == SIB10)
            send_sib10(scheduler, frame + 1, window);
        else if (next_window(window, frame) == frame)
            send_segment(scheduler, lte->listed[i], window.placement);
    }
}

frame_t windows_next_text(const struct scheduler *scheduler)
{
    const struct lte_air *lte = &scheduler->air->radio.lte;
    frame_t first = NEVER;
    for (unsigned i = 0; i < lte->listed_count; i++) {
        if (lte->listed[i] == SIB10)
            continue;
        const struct carousel *carousel = &lte->carousels[lte->listed[i] - SIB11];
        frame_t idle_until = carousel->slot == NO_SLOT ? carousel->idle_until : 0;
        frame_t next = next_window(window_at(scheduler, i), MAX(idle_until, scheduler->air->frame));
        first = MIN(first, next);
    }
    return first;
}

void windows_repeat(struct scheduler *scheduler, frame_t end)
{
    const struct lte_air *lte = &scheduler->air->radio.lte;
    for (unsigned i = 0; i < lte->listed_count; i++)
        if (lte->listed[i] == SIB10)
            send_sib10(scheduler, end, window_at(scheduler, i));
}
