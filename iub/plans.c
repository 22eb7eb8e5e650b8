#include "iub/plans.h"

#include "iub/repair.h"
#include "sched/cell/frames.h"

/* A batch costs about as much as a hundred frames of planning, so plans reach well ahead and a
 * change cancels them. The first plan for a request is short, to be out quickly. */
#define PLAN_FRAMES 64
#define FIRST_PLAN_FRAMES 32
#define RETRANSMISSION_FRAMES 40 /* a node is given more while it has this many left */
#define BATCH_OCTETS 32768
#define FIELDS_MAX_OCTETS 64 /* packed, of a Down, a Plan or a Run without what it contains */

#define BATCHES_PER_FRAME 150 /* what the loop can be relied on to plan and send */

/* The time allowed for sending a batch to every node, during which this one gets no other. */
static frame_t round_frames(const struct iub *iub)
{
    return (frame_t)iub->session_count / BATCHES_PER_FRAME;
}

frame_t plans_commit(struct session *s)
{
    frame_t open = session_open_frame(s);
    for (size_t i = 0; i < s->node->cell_count; i++) {
        struct cell *cell = s->node->cells[i];
        if (cell->on_air && (cell->occupied || cell->replan))
            s->iub->counters.cell_frames += (uint64_t)MAX(open - cell->air.frame, 0);
    }
    s->iub->counters.stalled_frames +=
        (uint64_t)cells_commit(s->node->cells, s->node->cell_count, open);
    for (size_t i = 0; i < s->node->cell_count; i++)
        cell_confirm(s->node->cells[i], session_confirmed_until(s, s->node->cells[i]));
    repair_cells(s);
    return open;
}

static void pack_and_send(struct session *s, Iub__Down *down)
{
    struct iub *iub = s->iub;
    size_t most = iub->plan.octets + (1 + down->n_plans + iub->plan.count) * FIELDS_MAX_OCTETS;
    session_stamp(s, down);
    struct octets packed = node_link_pack_within(&iub->out, &down->base, most);
    iub->host.send(s->link, packed);
    iub->counters.batches++;
    iub->counters.octets += packed.size;
    if (iub->host.sent)
        iub->host.sent(iub->host.user, s->node, packed);
}

static void send_batch(struct session *s, Iub__Plan *plans, size_t count)
{
    Iub__Plan *pointers[NODE_CELLS_MAX];
    Iub__Run **runs = s->iub->plan.runs;
    for (size_t i = 0; i < count; i++) {
        plans[i].runs = runs;
        runs = plans[i].n_runs ? runs + plans[i].n_runs : runs;
        pointers[i] = &plans[i];
    }
    Iub__Down down = IUB__DOWN__INIT;
    down.plans = pointers;
    down.n_plans = count;
    for (size_t i = 0; i < s->node->cell_count; i++)
        down.wants_answer |= cell_has_text_waiting(s->node->cells[i]);
    pack_and_send(s, &down);
    plan_clear(&s->iub->plan);
}

/* A node's plans on their way into one batch. */
struct batch {
    Iub__Plan plans[NODE_CELLS_MAX];
    size_t count;
    /* The last cell in it that was planned in full, or NULL. Cells in the same state share its
     * runs. */
    const struct cell *leader;
    size_t leader_first_run, leader_run_count;
    bool leader_has_plan;
};

static void add_cell(struct batch *batch, struct plan *plan, struct cell *cell,
                     bool same_as_previous, frame_t until)
{
    bool shares = same_as_previous && batch->leader;
    if (shares) {
        cell_plan_as(cell, batch->leader, plan, batch->leader_first_run, batch->leader_run_count);
    } else {
        batch->leader = cell;
        batch->leader_first_run = plan->count;
        batch->leader_has_plan = cell_plan(cell, until, plan);
        batch->leader_run_count = plan->count - batch->leader_first_run;
    }
    if (!batch->leader_has_plan)
        return;
    Iub__Plan *out = &batch->plans[batch->count++];
    *out = (Iub__Plan)IUB__PLAN__INIT;
    out->cell = cell->id;
    out->frame = plan->frame;
    out->n_runs = plan->count - plan->first;
    out->shares = shares;
}

/* It reaches as far as a waiting text, so that the node's first answer can release that. */
static frame_t first_plan_frames(const struct session *s)
{
    const struct cell *cell = s->node->cells[0];
    frame_t cycle = cell_has_text_waiting(cell) ? cell->drx_cycle_frames : 0;
    return FIRST_PLAN_FRAMES + MAX(round_frames(s->iub), cycle);
}

static void plan_and_send(struct session *s, frame_t open, bool for_request)
{
    struct plan *plan = &s->iub->plan;
    const struct node *node = s->node;
    frame_t margin = RETRANSMISSION_FRAMES + round_frames(s->iub), wake = NEVER;
    bool changed = false, running_low = false, same_as_previous[NODE_CELLS_MAX];
    size_t count = node->cell_count;
    for (size_t i = 0; i < count; i++) {
        changed |= node->cells[i]->replan || node->cells[i]->text_released;
        running_low |= node->cells[i]->first_unplanned <= open + margin;
        same_as_previous[i] = i > 0 && cells_in_same_state(node->cells[i - 1], node->cells[i]);
    }
    frame_t usual_frames = margin + PLAN_FRAMES + 2 * round_frames(s->iub);
    frame_t until = open + (changed && for_request ? first_plan_frames(s) : usual_frames);
    struct batch batch; /* not zeroed, as it is large and mostly stays unused */
    batch.count = 0;
    batch.leader = NULL;
    for (size_t i = 0; i < count; i++) {
        if (changed || running_low)
            add_cell(&batch, plan, node->cells[i], same_as_previous[i], until);
        if (batch.count && (plan->octets > BATCH_OCTETS || i + 1 == count)) {
            send_batch(s, batch.plans, batch.count);
            batch.count = 0;
            batch.leader = NULL;
        }
        wake = MIN(wake, cell_wake(node->cells[i], margin));
    }
    session_wake_at(s, wake == NEVER ? NEVER : node_time_us(node, wake) - s->lead_us);
}

void plans_send(struct session *s, frame_t open)
{
    plan_and_send(s, open, false);
}

void plans_send_for_request(struct session *s, frame_t open)
{
    plan_and_send(s, open, true);
}

void plans_update(struct session *s)
{
    plans_send(s, plans_commit(s));
}
