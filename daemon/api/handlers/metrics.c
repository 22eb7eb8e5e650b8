#include "daemon/api/handlers/metrics.h"

static void declare(FILE *out, const char *name, const char *help)
{
    const char *last = strrchr(name, '_');
    fprintf(out, "# HELP pwsd_%s %s\n# TYPE pwsd_%s %s\n", name, help, name,
            last && strcmp(last, "_total") == 0 ? "counter" : "gauge");
}

static void write_peer_metrics(FILE *out, const struct peer_context *context)
{
    declare(out, "peers", "Links to CBCs, and from each eNB to each MME, by their state.");
    for (enum interface interface = 0; interface < PEER_INTERFACES; interface++)
        for (enum peer_state state = PEER_UP; state < PEER_STATES; state++)
            fprintf(out, "pwsd_peers{interface=\"%s\",state=\"%s\"} %zu\n",
                    interface_names[interface], peer_state_names[state],
                    context->peer_counts[interface][state]);
    declare(out, "link_failures_total",
            "Attempts that failed, links that ended and refused set-ups, where pwsd connects.");
    for (enum interface interface = 0; interface < PEER_INTERFACES; interface++)
        fprintf(out, "pwsd_link_failures_total{interface=\"%s\"} %ju\n", interface_names[interface],
                (uintmax_t)context->link_failures[interface]);
}

static void write_fault_metrics(FILE *out, const struct fault_rules *faults)
{
    declare(out, "faults_active", "Fault rules in force, by which pwsd misbehaves on order.");
    fprintf(out, "pwsd_faults_active %zu\n", faults->count);
    declare(out, "faults_injected_total", "Requests and indications that a fault rule touched.");
    for (enum interface interface = 0; interface < PEER_INTERFACES; interface++)
        for (enum fault_action action = 0; action < FAULT_ACTIONS; action++)
            fprintf(out, "pwsd_faults_injected_total{interface=\"%s\",action=\"%s\"} %ju\n",
                    interface_names[interface], fault_action_names[action],
                    (uintmax_t)faults->hit_counts[interface][action]);
}

static void write_metrics(struct call *call)
{
    const struct daemon *d = call->daemon;
    const struct iub_counters *counters = &d->nodes.iub.counters;
    const struct {
        const char *name, *help;
        uint64_t value;
    } metrics[] = {
        {"start_time_seconds", "When the daemon started.",
         (uint64_t)(d->started_unix_us / SECOND_US)},
        {"cells", "Cells in the cell list.", d->network.cell_count},
        {"nodes", "Nodes in the cell list.", d->network.node_count},
        {"node_drops_total", "Links to nodes that have ended.", counters->node_drops},
        {"nodes_up", "Nodes that are connected.", d->nodes.iub.nodes_up},
        {"warnings_active", "Warnings on the air in some cell.", d->network.active_warnings},
        {"broadcasts_total", "Whole texts sent, in all cells.", d->network.broadcasts},
        {"broadcasts_lost_total", "Of those, late or unconfirmed ones that were taken back.",
         d->network.broadcasts_lost},
        {"frames_total", "Frames of cells that carried a warning.", counters->cell_frames},
        {"frames_late_total", "Frames that reached their node too late, and were made good.",
         counters->late_frames},
        {"frames_stalled_total", "Frames that the daemon did not plan in time, and made good.",
         counters->stalled_frames},
        {"batches_total", "Batches of plans sent to nodes.", counters->batches},
        {"batch_bytes_total", "Their size.", counters->octets},
        {"store_ok", "1 if everything acknowledged is on disk.",
         d->store.enabled && !d->store.failing},
        {"store_commits_total", "Transactions written.", d->store.commits},
        {"store_failures_total", "Transactions that failed or hung.", d->store.failures},
    };
    char *text;
    size_t size;
    FILE *out = must(open_memstream(&text, &size));
    for (size_t i = 0; i < COUNT(metrics); i++) {
        declare(out, metrics[i].name, metrics[i].help);
        fprintf(out, "pwsd_%s %ju\n", metrics[i].name, (uintmax_t)metrics[i].value);
    }
    declare(out, "cells_up", "Cells on the air.");
    for (size_t rat = 0; rat < RATS; rat++)
        fprintf(out, "pwsd_cells_up{rat=\"%s\"} %zu\n", rat_names[rat], d->cells_up[rat]);
    write_peer_metrics(out, &d->cbc.context);
    write_fault_metrics(out, &d->cbc.context.faults);
    declare(out, "requests_total",
            "PDUs received, and REST changes, by whether anything was refused.");
    for (enum interface interface = 0; interface < INTERFACES; interface++)
        for (int trouble = 0; trouble <= 1; trouble++)
            fprintf(out, "pwsd_requests_total{interface=\"%s\",result=\"%s\"} %ju\n",
                    interface_names[interface], trouble ? "trouble" : "ok",
                    (uintmax_t)d->request_counts[interface][trouble]);
    declare(out, "findings_total", "Requests and indications that earned each finding.");
    for (enum finding_code code = 0; code < FINDING_CODES; code++)
        fprintf(out, "pwsd_findings_total{code=\"%s\",severity=\"%s\"} %ju\n",
                finding_kinds[code].name, severity_names[finding_kinds[code].severity],
                (uintmax_t)d->finding_counts[code]);
    if (ferror(out) || fclose(out) != 0)
        abort_for_memory();
    call_send(call, "text/plain; version=0.0.4; charset=utf-8", text, size);
}

void get_metrics(struct call *call)
{
    call_run(call, write_metrics);
}
