#include "iub/progress.h"

#include "iub/repair.h"

#define EPOCH_SAMPLING_US (5 * SECOND_US)
#define STUCK_US (3 * SECOND_US)

/* A message can be delayed but not early, so the earliest epoch that any implies is the best. Old
 * samples expire, which follows drift. The error is the shortest one-way delay, and it makes
 * reported times later, never earlier. */
void progress_track_clock(struct session *s, int64_t epoch_us)
{
    if (s->heard_us >= s->epoch_since_us + EPOCH_SAMPLING_US) {
        s->epoch_since_us = s->heard_us;
        s->epoch_us[1] = s->epoch_us[0];
        s->epoch_us[0] = epoch_us;
    }
    s->epoch_us[0] = MIN(s->epoch_us[0], epoch_us);
    int64_t best_us = MIN(s->epoch_us[0], s->epoch_us[1]);
    if (!s->node)
        return;
    if (s->wake_us != NEVER)
        session_wake_at(s, s->wake_us + best_us - s->node->epoch_us);
    s->node->epoch_us = best_us;
}

bool progress_keeps_reading(struct session *s, int64_t stamp)
{
    if (stamp > s->read_us || stamp >= s->sent_us)
        s->stuck_us = 0;
    if (stamp < s->sent_us && !s->stuck_us)
        s->stuck_us = MAX(s->heard_us, s->sent_us);
    s->read_us = MAX(s->read_us, MIN(stamp, s->sent_us));
    int64_t excused_us = MAX(s->iub->coverage.from_us, s->iub->coverage.held_back_us);
    return !s->stuck_us || s->heard_us < MAX(s->stuck_us, excused_us) + STUCK_US;
}

/* What went on the air is unknown from the frame in which the node last spoke or last read,
 * and from the first late one that has not been taken back. */
void progress_confirm_frames(struct session *s, const Iub__Up *up)
{
    int64_t known_us =
        s->stuck_us ? MIN(s->heard_node_us, s->read_us - s->node->epoch_us) : s->heard_node_us;
    frame_t unrepaired = repair_first_frame(s);
    s->node->confirmed = MAX(s->node->confirmed, MIN(known_us / FRAME_US, unrepaired));
    int64_t reported_us = s->heard_node_us - MIN(MAX(up->unreported_us, 0), s->heard_node_us);
    s->node->reported = MIN(reported_us / FRAME_US, s->node->confirmed);
}
