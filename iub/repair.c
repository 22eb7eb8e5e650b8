#include "iub/repair.h"

#include "sched/cell/loss.h"

#define PAUSE_MIN_US (100 * MS_US)
#define PAUSE_MAX_US (800 * MS_US)
#define CALM_US (2 * SECOND_US) /* without a repair, after which the next is a first one again */
#define NOTED_MAX ((size_t)8 * NODE_CELLS_MAX)
#define LEAD_MAX_US SECOND_US
#define EASING_US (4 * SECOND_US)
#define LEAD_SLACK_US (5 * MS_US)

/* A lead that proves too short is lengthened once, however many frames were late with it. The first
 * time it at most doubles, as one hiccup should not slow later kills. If a repair is late too, the
 * link is slow, and the lead grows by all that was lacking. */
static void lengthen_lead(struct session *s, int64_t late_us)
{
    bool is_first = s->heard_us > s->repaired_us + CALM_US;
    s->lead_changed = NEVER; /* until the repair */

    int64_t round_trip_us = s->heard_us - s->read_us; /* it reports on reading the plan */
    int64_t lacking_us = MAX(late_us, round_trip_us - s->lead_us);
    s->lead_us += (is_first ? MIN(lacking_us, s->lead_us) : lacking_us) + LEAD_SLACK_US;
    s->lead_us = MIN(s->lead_us, LEAD_MAX_US);
    log_about(LOG_DEBUG, session_subject(s), "frames came %d ms late; the lead is now %d ms",
              (int)MIN(late_us / MS_US, INT32_MAX), (int)(s->lead_us / MS_US));
}

/* Not while a text waits: the plan that releases it has to be in time, or the wait starts again. */
void repair_ease_lead(struct session *s, int64_t quiet_us)
{
    for (size_t i = 0; i < s->node->cell_count; i++)
        if (cell_has_text_waiting(s->node->cells[i]))
            return;
    s->lead_us -= (s->lead_us - s->iub->lead_us) * MIN(quiet_us, IUB_HEARTBEAT_US) / EASING_US;
}

bool repair_is_plausible(const struct session *s, const Iub__Late *late)
{
    return late->first_frame >= 0 && late->first_frame <= late->last_frame &&
           late->last_frame <= s->heard_node_us / FRAME_US && session_cell(s, late->cell);
}

bool repair_is_full(const struct session *s)
{
    return s->late_count == NOTED_MAX;
}

void repair_note(struct session *s, const Iub__Late *late)
{
    int64_t late_us = s->heard_node_us - late->first_frame * FRAME_US;
    if (!s->late_count) /* a node that is far behind would only get the repair late as well */
        s->repair_at_us = MAX(s->repaired_us + s->repair_pause_us,
                              s->heard_us + MIN(late_us - PAUSE_MIN_US, PAUSE_MAX_US));
    if (late->first_frame >= s->lead_changed)
        lengthen_lead(s, late_us);
    s->iub->counters.late_reports++;
    s->iub->counters.late_frames += (uint64_t)(late->last_frame - late->first_frame + 1);
    session_report_lost(s, late);
    s->late = grow(s->late, &s->late_capacity, s->late_count + 1, sizeof *late);
    s->late[s->late_count++] = *late;
}

int64_t repair_due_us(const struct session *s)
{
    return s->late_count ? s->repair_at_us : NEVER;
}

frame_t repair_first_frame(const struct session *s)
{
    frame_t first = NEVER;
    for (size_t i = 0; i < s->late_count; i++)
        first = MIN(first, s->late[i].first_frame);
    return first;
}

void repair_cells(struct session *s)
{
    if (!s->late_count)
        return;
    for (const Iub__Late *late = s->late; late < s->late + s->late_count; late++) {
        struct cell *cell = session_cell(s, late->cell);
        if (cell)
            cell_missed(cell, late->first_frame, late->last_frame, late->text);
    }
    free(s->late);
    s->late = NULL;
    s->late_count = s->late_capacity = 0;

    int64_t now_us = iub_now_us(s->iub);
    bool is_first = now_us > s->repaired_us + CALM_US;
    s->repair_pause_us = is_first ? PAUSE_MIN_US : MIN(2 * s->repair_pause_us, PAUSE_MAX_US);
    s->repaired_us = now_us;
    if (s->lead_changed == NEVER)
        s->lead_changed = session_open_frame(s);
}
