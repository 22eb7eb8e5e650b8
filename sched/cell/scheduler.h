/* A cell's scheduler at work on some frames. It is committing if it works on the cell's own state,
 * and planning if it works on a copy and has a plan to fill. The radio's code is the same in both.
 */
#pragma once

#include "sched/cell/cell.h"
#include "sched/plan.h"

/* It lives on the stack and owns nothing. */
struct scheduler {
    struct cell *cell;
    const struct profile *profile; /* the cell's */
    /* The cell's own three, or copies of them. */
    struct air_state *air;
    struct scheduled_warning *scheduled;
    union radio_ue *ues;
    struct plan *plan; /* NULL on the cell's own state */
    /* In a commit, the cells that count what goes on the air: this one, and those that follow it
     * because they are in the same state. Otherwise none. */
    struct cell *const *counting;
    size_t counting_count;
};

/* For changing the cell's own state, with nothing planned or counted. */
static inline struct scheduler cell_scheduler(struct cell *cell)
{
    return (struct scheduler){.cell = cell,
                              .profile = cell->profile,
                              .air = &cell->air,
                              .scheduled = cell->scheduled,
                              .ues = cell->ues};
}

/* Whether this frame's blocks go into a plan. If not, there is no need to encode them. */
static inline bool scheduler_is_planning(const struct scheduler *scheduler)
{
    return scheduler->plan && scheduler->air->frame >= scheduler->plan->frame;
}

/* Sends the block in this frame. */
static inline void scheduler_send(struct scheduler *scheduler, struct placement placement,
                                  struct octets block)
{
    if (scheduler_is_planning(scheduler))
        plan_add(scheduler->plan, placement, scheduler->air->frame, block);
}

/* The first frame from `frame` on that is `phase` modulo `period`, a power of two. */
static inline frame_t next_in_phase(frame_t frame, uint32_t phase, uint32_t period)
{
    return frame + ((phase - frame) & (period - 1));
}

/* Sends the block in each frame from this one up to `end` that is `phase` modulo the placement's
 * period, which must be a power of two. */
static inline void scheduler_send_until(struct scheduler *scheduler, frame_t end,
                                        struct placement placement, uint32_t phase,
                                        struct octets block)
{
    if (!scheduler->plan)
        return;
    frame_t from = MAX(scheduler->air->frame, scheduler->plan->frame);
    frame_t first = next_in_phase(from, phase, placement.period);
    if (first >= end)
        return;
    frame_t repetitions = (end - 1 - first) >> __builtin_ctz(placement.period);
    plan_add_many(scheduler->plan, placement, first, (uint32_t)repetitions + 1, block);
}

/* The slot's text has come, gone or got another due time, so its carousel must choose anew. */
static inline void scheduler_wake_carousel(struct scheduler *scheduler, int slot)
{
    scheduler->cell->ops->carousel(scheduler->air, slot)->idle_until = 0;
}
