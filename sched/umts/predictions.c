#include "sched/umts/predictions.h"

#include "sched/umts/fach.h"

frame_t umts_primary_frames(const struct profile *profile)
{
    bool has_ccch_round = profile->radio.umts.procedure == PROCEDURE_REL8;
    return (frame_t)umts_drx_cycle_frames(profile) + 2 + (has_ccch_round ? FACH_ROUND_FRAMES : 0);
}

frame_t umts_waking_frames(const struct profile *profile, const struct message *message,
                           unsigned primaries)
{
    const frame_t last_page_frames = 3; /* a page follows its indicator, and has to be read */
    bool waits_for_ccch =
        primaries && profile->radio.umts.procedure == PROCEDURE_REL8 && message->has_security;
    /* Each primary has a round of the CCCH in turn, and one may just have begun. */
    return last_page_frames + (waits_for_ccch ? (frame_t)(primaries + 1) * FACH_ROUND_FRAMES : 0);
}

frame_t umts_text_delay_frames(const struct cell *cell, const struct message *message,
                               unsigned primaries)
{
    bool switches_ctch_on = !cell->air.radio.umts.tags.ctch_on;
    if (!primaries && !switches_ctch_on)
        return 0;
    frame_t paging_frames =
        cell->drx_cycle_frames + 1 + umts_waking_frames(cell->profile, message, primaries);
    return paging_frames + (switches_ctch_on ? cell->profile->radio.umts.si_wait_ms / 10 : 0);
}

size_t umts_advise(const struct profile *profile, const char *advice[PROFILE_ADVICE_MAX])
{
    const struct umts_parameters *p = &profile->radio.umts;
    size_t count = 0;
    if (umts_primary_frames(profile) * 10 > PRIMARY_LIMIT_MS)
        advice[count++] = "the DRX cycle is too long for every phone to be alerted within 4 s";
    if (!p->sccpch.pch)
        advice[count++] =
            "no S-CCPCH has a PCH, so idle, URA_PCH and CELL_PCH phones cannot be reached";
    if (!fach_sccpchs(p))
        advice[count++] = "no S-CCPCH has a FACH, so CELL_FACH phones cannot be reached on one";
    if (p->procedure == PROCEDURE_REL8 && p->sccpch.pch & ~fach_sccpchs(p))
        advice[count++] = "an S-CCPCH has a PCH but no FACH, so phones paged there get no security "
                          "information (TS 25.331 8.1.17.3.2)";
    if (paging_conflict_frames(profile))
        advice[count++] =
            "a PCH is on another S-CCPCH than the CTCH, so each broadcast misses the "
            "phones whose paging occasion falls in it (TS 25.304 6.2): a text needs two "
            "broadcasts or more, and one that lasts most of a DRX cycle never reaches "
            "them all";
    if (p->ctch_schedule && !sends_schedule_messages(p))
        advice[count++] = "sccpch_bits leaves no room for a FACH beside the CTCH, so no Schedule "
                          "messages are sent";
    if (p->ctch == CTCH_ABSENT)
        advice[count++] = "there is no CTCH, so a warning with text is refused";
    return count;
}
