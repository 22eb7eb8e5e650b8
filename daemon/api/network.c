/* Cells, nodes and peers. */
#include "daemon/api/call.h"

struct filter {
    const char *search, *node, *rat, *state;
};

static bool read_filter(struct call *call, struct filter *filter, size_t state_count)
{
    static const char *const states[] = {"up", "down", "locked"};
    *filter =
        (struct filter){.search = call_query(call, "search"), .node = call_query(call, "node")};
    call->state = filter;
    return call_choice(call, "rat", rat_names, COUNT(rat_names), &filter->rat) &&
           call_choice(call, "state", states, state_count, &filter->state);
}

static bool passes(const struct filter *f, const char *name, const char *node, enum rat rat,
                   const char *state)
{
    return (!f->search || strcasestr(name, f->search) || strcasestr(node, f->search)) &&
           (!f->node || strcmp(f->node, node) == 0) && (!f->rat || f->rat == rat_names[rat]) &&
           (!f->state || strcmp(f->state, state) == 0);
}

static enum visit visit_cell(struct call *call, size_t index, json_t **row)
{
    const struct network *network = &call->daemon->network;
    if (index >= network->cell_count)
        return VISIT_END;
    const struct cell *cell = network->by_name[index];
    if (!passes(call->state, cell->config.name, cell->config.node, cell->config.rat,
                cell_state_name(cell)))
        return VISIT_SKIP;
    if (row)
        *row = report_cell(cell);
    return VISIT_MATCH;
}

void get_cells(struct call *call)
{
    struct filter filter;
    if (read_filter(call, &filter, 3))
        call_list(call, "cells", PAGE_DEFAULT, visit_cell);
}

static void describe_cell(struct call *call)
{
    const struct cell *cell = call_cell(call, call->parameter);
    if (cell)
        call->reply = report_cell(cell);
}

void get_cell(struct call *call)
{
    call_run(call, describe_cell);
}

static void set_lock(struct call *call)
{
    struct cell *cell = call_cell(call, call->parameter);
    if (!cell)
        return;
    iub_lock(&call->daemon->nodes.iub, cell, call->route->handle == post_lock);
    call->reply = report_cell(cell);
}

void post_lock(struct call *call)
{
    call_run(call, set_lock);
}

void post_unlock(struct call *call)
{
    call_run(call, set_lock);
}

static enum visit visit_node(struct call *call, size_t index, json_t **row)
{
    const struct network *network = &call->daemon->network;
    if (index >= network->node_count)
        return VISIT_END;
    const struct node *node = network->nodes[index];
    if (!passes(call->state, node->name, node->name, node->rat, node->session ? "up" : "down"))
        return VISIT_SKIP;
    if (row)
        *row = report_node(node);
    return VISIT_MATCH;
}

void get_nodes(struct call *call)
{
    struct filter filter;
    if (read_filter(call, &filter, 2))
        call_list(call, "nodes", PAGE_DEFAULT, visit_node);
}

static json_t *report_peer(const struct peer *peer)
{
    const char *error = peer->dialer && !peer->link ? dialer_error(peer->dialer) : peer->refusal;
    const char *state =
        peer->link
            ? (peer->ready || !peer->dialer || peer->interface == INTERFACE_SABP ? "up"
                                                                                 : "setting_up")
        : peer->dialer ? "down"
                       : "idle";
    return json_pack("{ss ss ss ss so* sI sI ss*}", "interface", interface_names[peer->interface],
                     "name", peer->name, "direction",
                     peer->dialer || !peer->link ? "outgoing" : "incoming", "state", state, "since",
                     peer->link ? describe_time(peer->since_unix_us) : NULL, "received",
                     (json_int_t)peer->received, "sent", (json_int_t)peer->sent, "error", error);
}

/* Those that have connected to us, then the CBC that we tell, then each eNB's MMEs. */
static enum visit visit_peer(struct call *call, size_t index, json_t **row)
{
    const struct cbc_if *cbc = &call->daemon->cbc;
    const struct network *network = &call->daemon->network;
    const struct peer *peer = LIST_FIRST(&cbc->cbcs);
    for (; peer && index > 0; index--)
        peer = LIST_NEXT(peer, siblings);
    if (!peer && index > network->node_count * cbc->mmes.count)
        return VISIT_END;
    if (!peer && index > 0)
        peer =
            enb_peer(network->nodes[(index - 1) / cbc->mmes.count], (index - 1) % cbc->mmes.count);
    else if (!peer && cbc->cbc.count)
        peer = &cbc->cbc_peer;
    if (!peer || (call->state && call->state != interface_names[peer->interface]))
        return VISIT_SKIP;
    if (row)
        *row = report_peer(peer);
    return VISIT_MATCH;
}

void get_peers(struct call *call)
{
    if (call_choice(call, "interface", interface_names, INTERFACE_REST,
                    (const char **)&call->state))
        call_list(call, "peers", PAGE_DEFAULT, visit_peer);
}
