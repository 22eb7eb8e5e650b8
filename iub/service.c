/* Gives each session its turns, in the order of their times and in short slices. */
#include "iub/iub.h"

#define SLICE_US 500 /* shorter than the loop's turn for reading */
#define HELLO_TIMEOUT_US (5 * SECOND_US)
#define BEHIND_US (3 * IUB_TICK_US)
#define STALL_US SECOND_US

void iub_init(struct iub *iub, struct network *network, struct iub_host host, int64_t lead_us)
{
    *iub = (struct iub){.host = host, .network = network, .lead_us = lead_us};
    iub->serviced_us = iub->hearing.until_us = iub_now_us(iub);
    agenda_init(&iub->agenda, iub->serviced_us);
}

void iub_free(struct iub *iub)
{
    plan_free(&iub->plan);
    message_space_free(&iub->in);
    message_space_free(&iub->out);
}

bool iub_is_behind(const struct iub *iub)
{
    return iub_now_us(iub) > MIN(iub->hearing.until_us, iub->agenda.frame * FRAME_US) + BEHIND_US;
}

void session_look_at(struct session *s, int64_t at_us)
{
    if (at_us < NEVER) /* never in the round that is running, which would then not end */
        agenda_add(&s->iub->agenda, &s->turn, MAX(at_us, s->iub->serviced_us + 1));
}

/* Silence is judged by what has arrived, and not by what the loop has got round to. */
static void watch_silence(struct session *s)
{
    const struct hearing *hearing = &s->iub->hearing;
    int64_t patience_us = s->hello_us ? IUB_SILENCE_US : HELLO_TIMEOUT_US;
    int64_t grace_us = outage_grace_us(&s->iub->outage, s->heard_us);
    int64_t limit_us = MAX(s->heard_us + grace_us, hearing->from_us) + patience_us;
    if (hearing->until_us > limit_us)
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
        session_flush(s, session_commit(s));
    session_look_at(s, MIN(s->wake_us, repair_due_us(s)));
}

bool iub_service(struct iub *iub, struct hearing hearing)
{
    int64_t start_us = iub_now_us(iub);
    /* While we stalled, nothing was acknowledged or sent again, and that can silence a node. */
    int64_t stalled_us = start_us > iub->serviced_us + STALL_US ? start_us : 0;
    hearing.from_us = MAX(hearing.from_us, MAX(iub->hearing.from_us, stalled_us));
    iub->hearing = hearing;
    iub->serviced_us = start_us;
    for (struct agenda_item *turn; (turn = agenda_take(&iub->agenda, start_us));) {
        take_turn((struct session *)turn, start_us);
        if (iub_now_us(iub) > start_us + SLICE_US)
            return false;
    }
    return true;
}
