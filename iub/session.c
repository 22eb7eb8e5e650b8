#include "iub/session.h"

struct cell *session_cell(const struct session *s, uint32_t id)
{
    for (size_t i = 0; i < s->node->cell_count; i++)
        if (s->node->cells[i]->id == id)
            return s->node->cells[i];
    return NULL;
}

frame_t session_open_frame(const struct session *s)
{
    return howmany(iub_now_us(s->iub) + s->lead_us - s->node->epoch_us, FRAME_US);
}

frame_t session_confirmed_until(const struct session *s, const struct cell *cell)
{
    return s->has_all_plans ? MIN(cell->plan_end, cell->first_unplanned) : s->node->confirmed;
}

void session_look_at(struct session *s, int64_t at_us)
{
    if (at_us < NEVER) /* never in the round that is running, which would then not end */
        agenda_add(&s->iub->agenda, &s->turn, MAX(at_us, s->iub->serviced_us + 1));
}

void session_wake_at(struct session *s, int64_t wake_us)
{
    s->wake_us = wake_us;
    session_look_at(s, wake_us);
}

void session_stamp(struct session *s, Iub__Down *down)
{
    int64_t now_us = iub_now_us(s->iub);
    s->has_all_plans = false;
    down->stamp = s->sent_us = MAX(now_us, s->sent_us + 1);
}

void session_send(struct session *s, Iub__Down *down)
{
    session_stamp(s, down);
    s->iub->host.send(s->link, node_link_pack(&s->iub->out, &down->base));
}

void session_report_lost(struct session *s, const Iub__Late *late)
{
    if (s->iub->host.lost)
        s->iub->host.lost(s->iub->host.user, s->node, late);
}
