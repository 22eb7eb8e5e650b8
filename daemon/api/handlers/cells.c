#include "daemon/api/handlers/cells.h"

#include "daemon/api/listing.h"
#include "daemon/api/query.h"
#include "daemon/describe_state.h"
#include "iub/changes.h"

/* The query parameters. Each is NULL if it is not given. */
struct filter {
    const char *search, *node, *rat, *state;
};

static bool read_filter(struct call *call, struct filter *filter)
{
    static const char *const states[] = {"up", "down", "locked"};
    *filter =
        (struct filter){.search = query_text(call, "search"), .node = query_text(call, "node")};
    call->context = filter;
    return query_choice(call, "rat", rat_names, RATS, &filter->rat) &&
           query_choice(call, "state", states, COUNT(states), &filter->state);
}

static bool passes(const struct filter *filter, const char *name, const char *node, enum rat rat,
                   const char *state)
{
    if (filter->search && !strcasestr(name, filter->search) && !strcasestr(node, filter->search))
        return false;
    if (filter->node && strcmp(filter->node, node) != 0)
        return false;
    if (filter->rat && filter->rat != rat_names[rat])
        return false;
    return !filter->state || strcmp(filter->state, state) == 0;
}

static enum visit visit_cell(struct call *call, size_t index, json_t **row)
{
    const struct network *network = &call->daemon->network;
    if (index >= network->cell_count)
        return VISIT_END;
    const struct cell *cell = network->by_name[index];
    if (!passes(call->context, cell->config.name, cell->config.node, cell->config.rat,
                cell_state_name(cell)))
        return VISIT_SKIP;
    if (row)
        *row = describe_cell(cell);
    return VISIT_MATCH;
}

void get_cells(struct call *call)
{
    struct filter filter;
    if (read_filter(call, &filter))
        listing_run(call, "cells", LISTING_DEFAULT_ROWS, visit_cell);
}

static void reply_with_cell(struct call *call)
{
    const struct cell *cell = call_find_cell(call, call->path_parameter);
    if (cell)
        call->reply = describe_cell(cell);
}

void get_cell(struct call *call)
{
    call_run(call, reply_with_cell);
}

static void set_lock(struct call *call)
{
    struct cell *cell = call_find_cell(call, call->path_parameter);
    if (!cell)
        return;
    iub_lock(&call->daemon->nodes.iub, cell, call->route->handle == post_lock);
    call->reply = describe_cell(cell);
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
    if (!passes(call->context, node->name, node->name, node->rat, node_state_name(node)))
        return VISIT_SKIP;
    if (row)
        *row = describe_node(node);
    return VISIT_MATCH;
}

void get_nodes(struct call *call)
{
    struct filter filter;
    if (read_filter(call, &filter))
        listing_run(call, "nodes", LISTING_DEFAULT_ROWS, visit_node);
}
