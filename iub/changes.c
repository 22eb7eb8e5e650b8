#include "iub/changes.h"

#include "iub/admission.h"
#include "iub/connection.h"
#include "iub/plans.h"
#include "sched/cell/on_air.h"
#include "sched/cell/warnings.h"
#include "sched/request/apply.h"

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
        const struct node *node = request->items[request->firsts[i]].cell->node;
        struct session *s = request->dry_run ? NULL : node->session;
        frame_t open = s ? plans_commit(s) : 0;
        request_apply(request, request->firsts[i]);
        if (s)
            plans_send_for_request(s, open);
    }
    request_end(request);
}

/* Takes cells off the air or puts them back, as the locks now say. A change of one lock moves them
 * all the same way, so the host hears of them together. */
static void follow_locks(struct iub *iub, struct node *node, bool forgets)
{
    struct session *s = node->session;
    if (!s)
        return;
    struct cell *changed[NODE_CELLS_MAX];
    size_t count = 0;
    for (size_t i = 0; i < node->cell_count; i++) {
        struct cell *cell = node->cells[i];
        if (cell->on_air != (cell->running && !cell_is_locked(cell)))
            changed[count++] = cell;
    }
    if (!count)
        return;
    frame_t open = plans_commit(s);
    for (size_t i = 0; i < count; i++) {
        if (changed[i]->on_air)
            cell_suspend(changed[i]);
        else
            cell_resume(changed[i], MAX(open, changed[i]->air.frame), forgets);
    }
    plans_send(s, open);
    iub->host.cells_changed(iub->host.user, changed, count);
}

void iub_lock(struct iub *iub, struct cell *cell, bool locked)
{
    cell->locked = locked;
    follow_locks(iub, cell->node, iub->network->forgets);
}

void iub_lock_node(struct iub *iub, struct node *node, bool locked)
{
    node->locked = locked;
    follow_locks(iub, node, iub->network->forgets);
}

void iub_restart_node(struct iub *iub, struct node *node, bool loses_data)
{
    iub_lock_node(iub, node, true);
    /* Also in the cells that have a lock of their own, and so will not come back now. */
    for (size_t i = 0; loses_data && i < node->cell_count; i++)
        cell_forget(node->cells[i]);
    node->locked = false;
    follow_locks(iub, node, false);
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
