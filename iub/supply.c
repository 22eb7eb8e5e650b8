/* Daemon to node: deciding when to plan, and sending the plans in batches. */
#include "iub/iub.h"

/* A batch costs about as much as a hundred frames of planning, so plans reach well ahead and a
 * change cancels them. The first plan for a request is short, to be out quickly. */
#define PLAN_FRAMES 64
#define FIRST_PLAN_FRAMES 32
#define RETRANSMISSION_FRAMES 40 /* left at a node when it is given more */
#define BATCH_OCTETS 32768
#define FIELDS_MAX_OCTETS 64 /* packed, of a Down, a Plan or a Run without what it contains */

/* Allowed for a round of batches to every node, during which the loop can serve no other. */
static frame_t round_frames(const struct iub *iub)
{
    return (frame_t)iub->session_count / 150;
}

frame_t session_open_frame(const struct session *s)
{
    return howmany(iub_now_us(s->iub) + s->lead_us - s->node->epoch_us, FRAME_US);
}

frame_t session_confirmed_until(const struct session *s, const struct cell *cell)
{
    return s->has_all_plans ? MIN(cell->plan_end, cell->first_unplanned) : s->node->confirmed;
}

frame_t session_commit(struct session *s)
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

static void stamp(struct session *s, Iub__Down *down)
{
    int64_t now_us = iub_now_us(s->iub);
    s->has_all_plans = false;
    down->stamp = s->sent_us = MAX(now_us, s->sent_us + 1);
}

void session_send(struct session *s, Iub__Down *down)
{
    stamp(s, down);
    s->iub->host.send(s->link, node_link_pack(&s->iub->out, &down->base));
}

static void send_plans(struct session *s, Iub__Down *down)
{
    struct iub *iub = s->iub;
    size_t most = iub->plan.octets + (1 + down->n_plans + iub->plan.count) * FIELDS_MAX_OCTETS;
    stamp(s, down);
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
    send_plans(s, &down);
    plan_clear(&s->iub->plan);
}

/* A node's plans on their way into batches. */
struct gathering {
    Iub__Plan plans[NODE_CELLS_MAX];
    size_t count;
    /* The last cell that was planned in full, while its runs are in this batch. */
    const struct cell *model;
    size_t model_first, model_runs;
    bool model_changed;
};

static void gather(struct gathering *g, struct plan *plan, struct cell *cell, bool twin,
                   frame_t until)
{
    bool shares = twin && g->model;
    if (shares) {
        cell_plan_as(cell, g->model, plan, g->model_first, g->model_runs);
    } else {
        g->model = cell;
        g->model_first = plan->count;
        g->model_changed = cell_plan(cell, until, plan);
        g->model_runs = plan->count - g->model_first;
    }
    if (!g->model_changed)
        return;
    Iub__Plan *out = &g->plans[g->count++];
    *out = (Iub__Plan)IUB__PLAN__INIT;
    out->cell = cell->id;
    out->frame = plan->frame;
    out->n_runs = plan->count - plan->first;
    out->shares = shares;
}

void session_wake_at(struct session *s, int64_t wake_us)
{
    s->wake_us = wake_us;
    session_look_at(s, wake_us);
}

/* It reaches as far as a waiting text, so that the node's first answer can release that. */
static frame_t first_plan_frames(const struct session *s)
{
    const struct cell *cell = s->node->cells[0];
    frame_t cycle = cell_has_text_waiting(cell) ? cell->radio->cycle_frames[cell->config.rat] : 0;
    return FIRST_PLAN_FRAMES + MAX(round_frames(s->iub), cycle);
}

static void flush(struct session *s, frame_t open, bool for_request)
{
    struct plan *plan = &s->iub->plan;
    const struct node *node = s->node;
    frame_t margin = RETRANSMISSION_FRAMES + round_frames(s->iub), wake = NEVER;
    bool changed = false, due = false, twins[NODE_CELLS_MAX];
    size_t count = node->cell_count;
    for (size_t i = 0; i < count; i++) {
        changed |= node->cells[i]->replan || node->cells[i]->text_released;
        due |= node->cells[i]->first_unplanned <= open + margin;
        twins[i] = i > 0 && cells_in_same_state(node->cells[i - 1], node->cells[i]);
    }
    frame_t until =
        open + (changed && for_request ? first_plan_frames(s)
                                       : margin + PLAN_FRAMES + 2 * round_frames(s->iub));
    struct gathering g;
    g.count = 0;
    g.model = NULL;
    for (size_t i = 0; i < count; i++) {
        if (changed || due)
            gather(&g, plan, node->cells[i], twins[i], until);
        if (g.count && (plan->octets > BATCH_OCTETS || i + 1 == count)) {
            send_batch(s, g.plans, g.count);
            g.count = 0;
            g.model = NULL;
        }
        wake = MIN(wake, cell_wake(node->cells[i], margin));
    }
    session_wake_at(s, wake == NEVER ? NEVER : node_time_us(node, wake) - s->lead_us);
}

void session_flush(struct session *s, frame_t open)
{
    flush(s, open, false);
}

static void prefetch(const void *from, size_t size)
{
    enum { CACHE_LINE_OCTETS = 64 };
    for (size_t at = 0; at < size; at += CACHE_LINE_OCTETS)
        __builtin_prefetch((const char *)from + at);
}

/* Nothing of a large network is in the processor's cache. Waiting for it, one pointer after
 * another, would be a good part of the handover, so each step is asked for while an earlier node is
 * served. */
static void prefetch_nodes_after(const struct request *r, size_t current)
{
    if (current + 3 >= r->node_count)
        return;
    for (uint32_t i = r->firsts[current + 3]; i != NO_ITEM; i = r->items[i].next)
        prefetch(r->items[i].cell, sizeof(struct cell));
    prefetch(r->items[r->firsts[current + 2]].cell->node, sizeof(struct node));
    const struct node *next = r->items[r->firsts[current + 1]].cell->node;
    if (next->session)
        prefetch(next->session, sizeof(struct session));
    for (size_t i = 0; i < next->cell_count; i++) {
        __builtin_prefetch(next->cells[i]->scheduled);
        __builtin_prefetch(next->cells[i]->ended);
    }
}

void iub_submit(struct iub *iub, struct request *request)
{
    request_begin(request);
    for (size_t i = 0; i < request->node_count; i++) {
        prefetch_nodes_after(request, i);
        struct session *s = request->items[request->firsts[i]].cell->node->session;
        s = request->dry_run ? NULL : s;
        frame_t open = s ? session_commit(s) : 0;
        request_apply(request, request->firsts[i]);
        if (s)
            flush(s, open, true);
    }
    request_end(request);
}

void iub_lock(struct iub *iub, struct cell *cell, bool locked)
{
    struct session *s = cell->node->session;
    cell->locked = locked;
    if (!s || cell->on_air == (cell->running && !locked))
        return;
    frame_t open = session_commit(s);
    if (locked)
        cell_suspend(cell);
    else
        cell_resume(cell, MAX(open, cell->air.frame));
    session_flush(s, open);
    iub->host.cells_changed(iub->host.user, &cell, 1);
}

struct reconfiguration {
    struct iub *iub;
    void (*node_leaving)(void *user, struct node *node);
};

static void on_cell_leaving(void *user, struct cell *cell)
{
    const struct iub *iub = ((struct reconfiguration *)user)->iub;
    if (cell->running && session_lose_cell(cell->node->session, cell))
        iub->host.cells_changed(iub->host.user, &cell, 1);
}

static void on_node_leaving(void *user, struct node *node)
{
    const struct reconfiguration *r = user;
    struct session *s = node->session;
    if (s)
        session_drop(s, "no longer in the cell list");
    if (r->node_leaving)
        r->node_leaving(r->iub->host.user, node);
}

void iub_configure(struct iub *iub, struct network_config config,
                   void (*node_leaving)(void *user, struct node *node))
{
    struct reconfiguration r = {iub, node_leaving};
    network_configure(iub->network, config,
                      (struct network_watcher){on_cell_leaving, on_node_leaving, &r});
    struct session *s;
    LIST_FOREACH (s, &iub->sessions, siblings)
        if (s->node && s->node->reconfigured)
            session_send_setup(s);
}
