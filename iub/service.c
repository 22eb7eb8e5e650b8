#include "iub/service.h"

#include "iub/admission.h"
#include "iub/connection.h"
#include "iub/plans.h"
#include "iub/repair.h"
#include "iub/session.h"

#define SLICE_US 500 /* shorter than the loop's turn for reading */
#define HELLO_TIMEOUT_US (5 * SECOND_US)
#define STALL_US SECOND_US

/* Silence is judged by what has arrived, and not by what the loop has got round to. */
static void watch_silence(struct session *s)
{
    const struct read_coverage *coverage = &s->iub->coverage;
    int64_t patience_us = s->hello_us ? IUB_SILENCE_US : HELLO_TIMEOUT_US;
    int64_t grace_us = outage_grace_us(&s->iub->outage, s->heard_us);
    int64_t limit_us = MAX(s->heard_us + grace_us, coverage->from_us) + patience_us;
    if (coverage->until_us > limit_us)
        session_drop(s, s->hello_us ? "nothing heard for 4.6 s" : "no Hello within 5 s");
    else
        session_look_at(s, limit_us);
}

static void take_turn(struct session *s, int64_t now_us)
{
    watch_silence(s);
    if (s->closing)
        return;
    if (s->name)
        session_try_admission(s);
    if (s->node && MIN(s->wake_us, repair_due_us(s)) <= now_us)
        plans_update(s);
    session_look_at(s, MIN(s->wake_us, repair_due_us(s)));
}

bool iub_service(struct iub *iub, struct read_coverage coverage)
{
    int64_t start_us = iub_now_us(iub);
    /* While pwsd stalled, nothing was acknowledged or sent again, and that can silence a node. */
    int64_t stalled_us = start_us > iub->serviced_us + STALL_US ? start_us : 0;
    coverage.from_us = MAX(coverage.from_us, MAX(iub->coverage.from_us, stalled_us));
    iub->coverage = coverage;
    iub->serviced_us = start_us;
    for (struct agenda_item *turn; (turn = agenda_take(&iub->agenda, start_us));) {
        take_turn((struct session *)turn, start_us);
        if (iub_now_us(iub) > start_us + SLICE_US)
            return false;
    }
    return true;
}
