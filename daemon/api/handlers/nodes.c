#include "daemon/api/handlers/nodes.h"

#include "daemon/describe_state.h"
#include "iub/changes.h"

/* Fails the call and returns NULL if the path names no node. */
static struct node *find_node(struct call *call)
{
    struct node *node = network_node(&call->daemon->network, call->path_parameter);
    if (!node)
        call_fail(call, MHD_HTTP_NOT_FOUND, "there is no node \"%s\"", call->path_parameter);
    return node;
}

static void reply_with_node(struct call *call)
{
    const struct node *node = find_node(call);
    if (node)
        call->reply = describe_node(node);
}

void get_node(struct call *call)
{
    call_run(call, reply_with_node);
}

static void set_lock(struct call *call)
{
    struct node *node = find_node(call);
    if (!node)
        return;
    iub_lock_node(&call->daemon->nodes.iub, node, call->route->handle == post_node_lock);
    call->reply = describe_node(node);
}

void post_node_lock(struct call *call)
{
    call_run(call, set_lock);
}

void post_node_unlock(struct call *call)
{
    call_run(call, set_lock);
}

static void restart(struct call *call)
{
    bool loses_data = json_is_true(json_object_get(call->body, "lose_data"));
    struct node *node = find_node(call);
    if (!node)
        return;
    if (!node->session) {
        call_fail(call, MHD_HTTP_CONFLICT,
                  "node \"%s\" is not connected, so it cannot be restarted", node->name);
        return;
    }
    iub_restart_node(&call->daemon->nodes.iub, node, loses_data);
    store_note_change(&call->daemon->store);
    exchange_summarise(&call->exchange, ": data %s", loses_data ? "lost" : "kept");
    call->reply = describe_node(node);
}

static bool check_restart(json_t *body, struct refusal *refusal)
{
    if (!has_only_keys(body, (const char *const[]){"lose_data", NULL}, "", refusal))
        return false;
    const json_t *lose_data = json_object_get(body, "lose_data");
    return !lose_data || json_is_boolean(lose_data) ||
           refuse(refusal, "lose_data", "must be true or false");
}

/* The reply waits for the store, so that a crash does not bring back what was lost on order. */
void post_node_restart(struct call *call)
{
    struct refusal refusal;
    if (!call->body || check_restart(call->body, &refusal))
        call_run_and_store(call, restart);
    else
        call_refuse(call, &refusal);
}
