#include "sched/reach.h"

frame_t reach_primary_frames(const struct profile *p, enum rat rat)
{
    frame_t cycle = profile_cycle_frames(p, rat);
    if (rat == RAT_LTE) /* SIB1 changes, one cycle, the phone reads SIB1, then SIB10 */
        return 8 + cycle + 3 + p->sib_period_ms[0] / 10;
    return cycle + 2 + (p->procedure == PROCEDURE_REL8 ? FACH_ROUND_FRAMES : 0);
}

/* A phone discards a primary that it gets after the text (TS 23.041 9.1.3.4.4). */
frame_t reach_waking_frames(const struct profile *p, enum rat rat, const struct message *m,
                            unsigned primaries)
{
    /* In UMTS the page follows its indicator by a frame, and in LTE the phone first needs SIB1. */
    const frame_t frames = 3;
    if (!primaries)
        return frames;
    if (rat == RAT_LTE)
        return frames + p->sib_period_ms[0] / 10;
    /* Each primary has a round of the CCCH in turn, and one may just have begun. */
    bool on_ccch = p->procedure == PROCEDURE_REL8 && m->has_security;
    return frames + (on_ccch ? (frame_t)(primaries + 1) * FACH_ROUND_FRAMES : 0);
}

size_t reach_warnings(const struct profile *p, enum rat rat, const char *out[REACH_WARNINGS_MAX])
{
    size_t count = 0;
    if (reach_primary_frames(p, rat) * 10 > PRIMARY_LIMIT_MS)
        out[count++] = rat == RAT_UMTS
                           ? "the DRX cycle is too long for every phone to be alerted within 4 s"
                           : "the paging cycle and the SIB10 period together exceed 4 s";
    if (rat == RAT_LTE)
        return count;
    if (!p->sccpch.pch)
        out[count++] =
            "no S-CCPCH has a PCH, so idle, URA_PCH and CELL_PCH phones cannot be reached";
    if (!profile_fach_lanes(p))
        out[count++] = "no S-CCPCH has a FACH, so CELL_FACH phones cannot be reached on one";
    if (p->procedure == PROCEDURE_REL8 && p->sccpch.pch & ~profile_fach_lanes(p))
        out[count++] = "an S-CCPCH has a PCH but no FACH, so phones paged there get no security "
                       "information (TS 25.331 8.1.17.3.2)";
    if (profile_paging_conflict_frames(p))
        out[count++] = "a PCH is on another S-CCPCH than the CTCH, so each broadcast misses the "
                       "phones whose paging occasion falls in it (TS 25.304 6.2): a text needs two "
                       "broadcasts or more, and one that lasts most of a DRX cycle never reaches "
                       "them all";
    if (p->ctch_schedule && !profile_has_schedule(p))
        out[count++] = "sccpch_bits leaves no room for a FACH beside the CTCH, so no Schedule "
                       "messages are sent";
    if (p->ctch == CTCH_ABSENT)
        out[count++] = "there is no CTCH, so a warning with text is refused";
    return count;
}
