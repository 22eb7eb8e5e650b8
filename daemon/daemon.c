#include "daemon/daemon.h"

#include "base/utf8.h"
#include "daemon/config/advice.h"
#include "daemon/describe_state.h"
#include "iub/changes.h"
#include "lib/config/sections.h"
#include "lib/log_repeats.h"
#include "lib/process.h"
#include "sched/configure.h"
#include "sched/warning_list.h"

#define HOUSEKEEPING_US (100 * MS_US)
#define RESERVED_OCTETS_PER_CELL 3500 /* a third of an association, and a few warnings */

static bool changes_state(const struct request *request)
{
    bool is_query = request->operation == OPERATION_STATUS || request->operation == OPERATION_LOAD;
    return !is_query && !request->dry_run;
}

void daemon_submit(struct daemon *d, struct request *request)
{
    iub_server_submit(&d->nodes, request);
    /* Over S1AP each eNB gets its own copy of a warning, and the handover lasts until the last
     * copy. A reload is no part of it. */
    bool is_copy = request->interface == INTERFACE_S1AP && !request->is_reload &&
                   request->results[RESULT_DONE];
    bool has_started_it = request->warning && request->warning->arrival_us == request->arrival_us;
    if (has_started_it || (request->warning && is_copy))
        request->warning->handover_us = monotonic_us() - request->warning->arrival_us;
    if (changes_state(request))
        store_note_change(&d->store);
}

static void announce_finding(struct daemon *d, struct log_subject subject, const struct finding *f)
{
    static const int levels[SEVERITIES] = {LOG_NOTICE, LOG_WARNING, LOG_WARNING};
    const struct finding_kind *kind = &finding_kinds[f->code];
    d->finding_counts[f->code]++;
    log_about(levels[kind->severity], subject, "finding %s (%s, %s): %s", kind->name,
              severity_names[kind->severity], f->clause, f->detail);
}

static struct log_subject subject_of(const struct exchange *x)
{
    return (struct log_subject){x->peer, .has_message = x->has_message, .message_id = x->message_id,
                                .serial = x->serial};
}

static int level_of(const struct exchange *x, bool is_request)
{
    if (x->is_routine)
        return LOG_DEBUG;
    if (x->trouble)
        return LOG_WARNING;
    return is_request ? LOG_NOTICE : LOG_INFO;
}

uint64_t daemon_note_exchange(struct daemon *d, const struct exchange *exchange)
{
    bool is_request = exchange->request.size || exchange->interface == INTERFACE_REST;
    d->request_counts[exchange->interface][exchange->trouble] += is_request;
    if (exchange->is_retry)
        return 0;
    struct history_entry *entry = history_entry_new(exchange);
    struct exchange *x = &entry->exchange;
    printable(x->summary);
    history_add(&d->history, entry);
    events_add(&d->events, "request", describe_history_entry(entry));

    struct log_subject subject = subject_of(x);
    log_about(level_of(x, is_request), subject, "%s %s", interface_names[x->interface], x->summary);
    for (size_t i = 0; i < x->findings.count; i++)
        announce_finding(d, subject, &x->findings.items[i]);
    return entry->number;
}

/* The entry may have left the history, but the log and the metrics still get the findings. */
static void amend_entry(void *daemon, uint64_t number, const struct findings *findings)
{
    struct daemon *d = daemon;
    struct history_entry *entry = history_amend(&d->history, number, findings);
    for (size_t i = 0; i < findings->count; i++)
        announce_finding(d, entry ? subject_of(&entry->exchange) : (struct log_subject){0},
                         &findings->items[i]);
    if (!entry)
        return;
    store_rewrite_entry(&d->store, entry);
    events_add(&d->events, "finding", describe_history_entry(entry));
}

static void note_unsent(void *daemon, uint64_t number, size_t sent_count)
{
    struct daemon *d = daemon;
    log_repeating((struct log_kind){.name = "unsent"}, LOG_WARNING, (struct log_subject){0},
                  "history entry %ju: the link ended before what a fault held back was sent",
                  (uintmax_t)number);
    struct history_entry *entry = history_cut_answers(&d->history, number, sent_count,
                                                      "; never sent, as the link ended first");
    if (entry)
        store_rewrite_entry(&d->store, entry);
}

bool daemon_is_scheduling(const struct daemon *d)
{
    return monotonic_us() < d->nodes.serviced_all_us + 2 * SECOND_US;
}

size_t daemon_cells_up(const struct daemon *d)
{
    size_t count = 0;
    for (size_t rat = 0; rat < COUNT(d->cells_up); rat++)
        count += d->cells_up[rat];
    return count;
}

static void submit(void *daemon, struct request *request)
{
    daemon_submit(daemon, request);
}

static uint64_t note_exchange(void *daemon, const struct exchange *exchange)
{
    return daemon_note_exchange(daemon, exchange);
}

static void when_stored(void *daemon, void (*done)(void *argument), void *argument)
{
    store_when_stored(&((struct daemon *)daemon)->store, done, argument);
}

static void on_cells_changed(void *daemon, struct cell *const *cells, size_t count)
{
    struct daemon *d = daemon;
    json_t *names = json_array();
    for (size_t i = 0; i < count; i++)
        json_array_append_new(names, json_string(cells[i]->config.name));
    if (cells[0]->on_air)
        d->cells_up[cells[0]->config.rat] += count;
    else
        d->cells_up[cells[0]->config.rat] -= count;
    events_add(&d->events, "cells",
               json_pack("{ss sb so}", "node", cells[0]->config.node, "up", cells[0]->on_air,
                         "cells", names));
    cbc_if_cells_changed(&d->cbc, cells, count);
}

static void on_sent(void *daemon, const struct node *node, struct octets batch)
{
    air_log_sent(&((struct daemon *)daemon)->air_log, node, batch, monotonic_us());
}

static void on_lost(void *daemon, const struct node *node, const Iub__Late *late)
{
    air_log_lost(&((struct daemon *)daemon)->air_log, node, late, monotonic_us());
}

static void on_node_leaving(void *daemon, struct node *node)
{
    cbc_if_node_leaving(&((struct daemon *)daemon)->cbc, node);
}

static void announce_warning(struct daemon *d, struct warning *w)
{
    const struct message *m = &w->payload->message;
    const char *state = record_state_names[warning_state(w)];
    w->announced_active = w->active;
    w->ended_us = w->active ? 0 : monotonic_us();
    w->progressed = true;
    if (!w->active)
        log_about(
            LOG_INFO,
            (struct log_subject){.has_message = true, .message_id = m->id, .serial = m->serial},
            "warning %ju has ended: %s", (uintmax_t)w->id, state);
    events_add(&d->events, "warning",
               json_pack("{sI si si ss}", "id", (json_int_t)w->id, "message_id", m->id, "serial",
                         m->serial, "state", state));
}

static bool has_unannounced_state(const struct warning *w)
{
    if (w->active)
        return !w->announced_active;
    return !w->ended_us;
}

static void keep_house(void *daemon)
{
    struct daemon *d = daemon;
    timer_in(&d->housekeeping, HOUSEKEEPING_US);
    log_summaries(monotonic_us());
    fault_rules_expire(&d->cbc.context.faults, monotonic_us());
    if (!d->network.changed)
        return;
    d->network.changed = false;
    for (struct warning *w = d->network.warnings; w; w = w->next)
        if (has_unannounced_state(w))
            announce_warning(d, w);
    for (struct warning *w; (w = warnings_take_surplus(&d->network)); warning_free(w))
        if (!w->superseded)
            store_delete_warning(&d->store, w->id);
}

static void log_advice(const char *text)
{
    log_line(LOG_WARNING, "%s", text);
}

static void configure(struct daemon *d, struct config *config)
{
    log_set_level(config_log_level(config));
    config_advise(config, log_advice);
    d->nodes.iub.lead_us = config->lead_ms * MS_US;
    d->network.forgets = config->after_restart == AFTER_RESTART_FORGET;
    iub_configure(&d->nodes.iub,
                  (struct network_config){config->profiles, config->profile_count, config->cells,
                                          config->cell_count},
                  on_node_leaving);
    free(config->cells); /* the network has its own copy */
    config->cells = NULL;
    config->cell_count = 0;
}

bool daemon_open(struct daemon *d, struct config *config, struct problem *problem)
{
    d->config = config;
    d->transport = config->transport;
    d->started_unix_us = unix_us();
    d->cbc.services = (struct daemon_services){&d->network,   d,           submit,     when_stored,
                                               note_exchange, amend_entry, note_unsent};
    d->housekeeping = (struct timer){.fire = keep_house, .user = d};
    abort_when_json_lacks_memory();
    events_init(&d->events);
    air_log_init(&d->air_log, (size_t)config->air_log_mib << 20);
    iub_server_init(
        &d->nodes, &d->network,
        (struct iub_host){
            .user = d, .cells_changed = on_cells_changed, .sent = on_sent, .lost = on_lost},
        0);
    configure(d, config);
    if (!transport_choose(&d->transport, problem))
        return false;
    log_line(LOG_INFO, "pwsd " PWSD_VERSION ": %zu cells on %zu nodes; SCTP: %s",
             d->network.cell_count, d->network.node_count,
             d->transport == TRANSPORT_KERNEL ? "kernel" : "udp (libusrsctp, RFC 6951)");
    reserve_resources(d->network.cell_count * RESERVED_OCTETS_PER_CELL);
    const char *folder = config->state_dir ? config->state_dir : getenv("STATE_DIRECTORY");
    keep_house(d);
    return store_open(&d->store, folder, &d->network, &d->history, problem) &&
           iub_server_listen(&d->nodes, &config->iub, d->transport, problem) &&
           cbc_if_open(&d->cbc, config, d->transport, problem);
}

const char *daemon_reload(struct daemon *d, struct config *config)
{
    const char *needs_restart = config_needs_restart(d->config, config);
    config_reload_link_keys(d->config, config);
    configure(d, config);
    cbc_if_nodes_changed(&d->cbc);
    store_note_change(&d->store);
    config_free(config);
    log_line(LOG_NOTICE, "reloaded: %zu cells on %zu nodes", d->network.cell_count,
             d->network.node_count);
    if (needs_restart)
        log_line(LOG_WARNING, "the new value of \"%s\" takes effect only after a restart",
                 needs_restart);
    events_add(&d->events, "reload",
               json_pack("{sI}", "cells_total", (json_int_t)d->network.cell_count));
    return needs_restart;
}

void daemon_close(struct daemon *d)
{
    store_drain(&d->store); /* answers go out before their links close */
    log_set_level(LOG_ERR);
    cbc_if_close(&d->cbc);
    iub_server_close(&d->nodes);
    store_close(&d->store);
    timer_stop(&d->housekeeping);
    transport_finish();
    network_free(&d->network);
    history_free(&d->history);
    air_log_free(&d->air_log);
    events_free(&d->events);
    config_free(d->config);
}
