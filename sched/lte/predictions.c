#include "sched/lte/predictions.h"

#include "sched/lte/sib1.h"

#define SIB1_READING_FRAMES 3 /* from its page until a phone has SIB1 */

static frame_t sib10_period_frames(const struct profile *profile)
{
    return profile->radio.lte.sib_period_ms[SIB10] / 10;
}

uint32_t lte_drx_cycle_frames(const struct profile *profile)
{
    return profile->paging_cycle_ms / 10;
}

/* SIB1 changes, one cycle is paged, the phone reads SIB1, and then SIB10. */
frame_t lte_primary_frames(const struct profile *profile)
{
    return SIB1_PERIOD_FRAMES + lte_drx_cycle_frames(profile) + SIB1_READING_FRAMES +
           sib10_period_frames(profile);
}

frame_t lte_waking_frames(const struct profile *profile, const struct message *message,
                          unsigned primaries)
{
    return SIB1_READING_FRAMES + (primaries ? sib10_period_frames(profile) : 0);
}

frame_t lte_text_delay_frames(const struct cell *cell, const struct message *message,
                              unsigned primaries)
{
    frame_t first_page = SIB1_PERIOD_FRAMES + 1; /* SIB1 has to change before it */
    return first_page + cell->drx_cycle_frames +
           lte_waking_frames(cell->profile, message, primaries);
}

size_t lte_advise(const struct profile *profile, const char *advice[PROFILE_ADVICE_MAX])
{
    size_t count = 0;
    if (lte_primary_frames(profile) * 10 > PRIMARY_LIMIT_MS)
        advice[count++] = "the paging cycle and the SIB10 period together exceed 4 s";
    return count;
}
