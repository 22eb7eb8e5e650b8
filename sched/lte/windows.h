/* The warning SIBs in their SI windows (TS 36.331 5.2.3). */
#pragma once

#include "sched/cell/scheduler.h"

/* The operations measure, texts_on_channel, text_occasions and carousel of sched/rat_ops.h. SIB11
 * and SIB12 are a channel each. */
enum cell_result windows_measure(const struct cell *cell, struct payload *payload,
                                 struct scheduled_warning *scheduled);
slots_t windows_texts(const struct cell *cell, const struct scheduled_warning *scheduled);
struct occasions windows_text_occasions(const struct cell *cell,
                                        const struct scheduled_warning *scheduled);
struct carousel *windows_carousel(struct air_state *air, int slot);

/* Works out where the cell's windows are. */
void windows_reset(struct cell *cell);
/* Decides this frame. */
void windows_step(struct scheduler *scheduler);
/* The first frame in which a text may need its window, or NEVER. */
frame_t windows_next_text(const struct scheduler *scheduler);
/* Sends SIB10 in each of its windows up to `end`, before which no text needs one. */
void windows_repeat(struct scheduler *scheduler, frame_t end);

/* The slots that have something to send in this SIB. */
static inline slots_t carried_by(const struct air_state *air, enum sib sib)
{
    const struct lte_air *lte = &air->radio.lte;
    if (sib == SIB10)
        return SLOT(lte->sib10);
    return air->text & (sib == SIB12 ? lte->sib12 : ~lte->sib12);
}

static inline uint32_t sib_period_frames(const struct profile *profile, enum sib sib)
{
    return profile->radio.lte.sib_period_ms[sib] / 10;
}
