#include "daemon/api/handlers/status.h"

#include "daemon/config/reader.h"
#include "daemon/describe_peers.h"

static const char *store_state_name(const struct store *store)
{
    if (!store->enabled)
        return "off";
    return store->failing ? "failing" : "ok";
}

static void reply_with_status(struct call *call)
{
    const struct daemon *d = call->daemon;
    json_t *json = call->reply =
        json_pack("{ss so ss}", "version", PWSD_VERSION, "started",
                  describe_time(d->started_unix_us), "sctp", transport_names[d->transport]);
    SET_NUMBER(json, "cells_total", d->network.cell_count);
    SET_NUMBER(json, "cells_up", daemon_cells_up(d));
    SET_NUMBER(json, "nodes_total", d->network.node_count);
    SET_NUMBER(json, "nodes_up", d->nodes.iub.nodes_up);
    SET_NUMBER(json, "warnings_active", d->network.active_warnings);
    SET_NUMBER(json, "faults_active", d->cbc.context.faults.count);
    SET_NUMBER(json, "history_number", history_last_number(&d->history));
    SET(json, "peers", describe_peer_counts(&d->cbc));
    SET(json, "links_down", describe_links_down(&d->cbc));
    SET(json, "store", json_string(store_state_name(&d->store)));
    if (d->store.failing)
        SET(json, "store_error", json_string(d->store.failure.text));
}

void get_status(struct call *call)
{
    call_run(call, reply_with_status);
}

/* It runs no job, so that it still answers when the loop hangs. */
void get_health(struct call *call)
{
    if (daemon_is_scheduling(call->daemon))
        call->reply = json_pack("{ss}", "status", "ok");
    else
        call_fail(call, MHD_HTTP_SERVICE_UNAVAILABLE, "frames are not being scheduled");
}

/* What the loop last said of the store. */
static struct {
    pthread_mutex_t lock;
    int64_t asked_us; /* when the loop was asked */
    bool failing;
    struct problem why;
} store_check = {.lock = PTHREAD_MUTEX_INITIALIZER};

static void check_store(struct call *call)
{
    store_check.failing = call->daemon->store.failing;
    store_check.why = call->daemon->store.failure;
}

/* This needs no token, so all who are waiting share one question to the loop. */
void get_readiness(struct call *call)
{
    get_health(call);
    if (call_has_failed(call))
        return;
    pthread_mutex_lock(&store_check.lock);
    if (store_check.asked_us <= call->exchange.arrival_us) {
        store_check.asked_us = monotonic_us();
        call_run(call, check_store);
    }
    if (store_check.failing)
        call_fail(call, MHD_HTTP_SERVICE_UNAVAILABLE, "warnings go out but are not stored: %s",
                  store_check.why.text);
    pthread_mutex_unlock(&store_check.lock);
}

static void reload(struct call *call)
{
    const char *needs_restart = daemon_reload(call->daemon, call->context);
    reply_with_status(call);
    SET(call->reply, "needs_restart", needs_restart ? json_string(needs_restart) : json_null());
}

void post_reload(struct call *call)
{
    struct problems problems;
    if (!call_acquire_permit(call, WORK_RELOAD))
        return;
    call->context =
        config_load_in_time(call->daemon->config->path, &call->clients->closing, &problems);
    if (call->context) {
        call_run_and_store(call, reload);
    } else if (problems.count == 1) {
        call_fail(call, MHD_HTTP_CONFLICT, "not reloaded: %s", problems.first[0].text);
    } else {
        log_not_reloaded(&problems);
        call_fail(call, MHD_HTTP_CONFLICT, "not reloaded: %zu faults (see the log), first %s",
                  problems.count, problems.first[0].text);
    }
}
