/* The daemon as a whole: status, health, metrics, reload and the event stream. */
#include "daemon/api/call.h"

#include "daemon/api/reading.h"

#define STREAMS_MAX 32

static void describe_status(struct call *call)
{
    const struct daemon *d = call->daemon;
    json_t *json = call->reply =
        json_pack("{ss so ss}", "version", PWSD_VERSION, "started",
                  describe_time(d->started_unix_us), "sctp", transport_names[d->transport]);
    SET_NUMBER(json, "cells_total", d->network.cell_count);
    SET_NUMBER(json, "cells_up", d->cells_up[RAT_UMTS] + d->cells_up[RAT_LTE]);
    SET_NUMBER(json, "nodes_total", d->network.node_count);
    SET_NUMBER(json, "nodes_up", d->nodes.iub.nodes_up);
    SET_NUMBER(json, "warnings_active", d->network.active_warnings);
    SET(json, "store",
        json_string(!d->store.enabled  ? "off"
                    : d->store.failing ? "failing"
                                       : "ok"));
    if (d->store.failing)
        SET(json, "store_error", json_string(d->store.failure.text));
}

void get_status(struct call *call)
{
    call_run(call, describe_status);
}

/* Without the loop, so that it answers when the loop does not. */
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
    int64_t asked_us;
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

static void declare(FILE *out, const char *name, const char *help)
{
    const char *last = strrchr(name, '_');
    fprintf(out, "# HELP pwsd_%s %s\n# TYPE pwsd_%s %s\n", name, help, name,
            last && strcmp(last, "_total") == 0 ? "counter" : "gauge");
}

static void write_metrics(struct call *call)
{
    const struct daemon *d = call->daemon;
    const struct iub_counters *link = &d->nodes.iub.counters;
    const struct {
        const char *name, *help;
        uint64_t value;
    } metrics[] = {
        {"start_time_seconds", "When the daemon started.",
         (uint64_t)(d->started_unix_us / SECOND_US)},
        {"cells", "Cells in the cell list.", d->network.cell_count},
        {"nodes", "Nodes in the cell list.", d->network.node_count},
        {"node_drops_total", "Links to nodes that have ended.", link->node_drops},
        {"nodes_up", "Nodes that are connected.", d->nodes.iub.nodes_up},
        {"warnings_active", "Warnings on the air in some cell.", d->network.active_warnings},
        {"broadcasts_total", "Whole texts sent, in all cells.", d->network.broadcasts},
        {"broadcasts_lost_total", "Of those, late or unconfirmed ones that were taken back.",
         d->network.broadcasts_lost},
        {"frames_total", "Frames of cells that carried a warning.", link->cell_frames},
        {"frames_late_total", "Frames that reached their node too late, and were made good.",
         link->late_frames},
        {"frames_stalled_total", "Frames that the daemon did not plan in time, and made good.",
         link->stalled_frames},
        {"batches_total", "Batches of plans sent to nodes.", link->batches},
        {"batch_bytes_total", "Their size.", link->octets},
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
    for (size_t rat = 0; rat < COUNT(rat_names); rat++)
        fprintf(out, "pwsd_cells_up{rat=\"%s\"} %zu\n", rat_names[rat], d->cells_up[rat]);
    declare(out, "requests_total",
            "PDUs received, and REST changes, by whether anything was refused.");
    for (size_t i = 0; i < (size_t)INTERFACES * 2; i++)
        fprintf(out, "pwsd_requests_total{interface=\"%s\",result=\"%s\"} %ju\n",
                interface_names[i / 2], i % 2 ? "trouble" : "ok",
                (uintmax_t)d->requests[i / 2][i % 2]);
    declare(out, "findings_total", "Requests and indications that earned each finding.");
    for (enum finding_code code = 0; code < FINDING_CODES; code++)
        fprintf(out, "pwsd_findings_total{code=\"%s\",severity=\"%s\"} %ju\n",
                finding_kinds[code].name, severity_names[finding_kinds[code].severity],
                (uintmax_t)d->findings[code]);
    if (ferror(out) || fclose(out) != 0)
        abort_for_memory();
    call_send(call, "text/plain; version=0.0.4; charset=utf-8", text, size);
}

void get_metrics(struct call *call)
{
    call_run(call, write_metrics);
}

static void reload(struct call *call)
{
    const char *differs = daemon_reload(call->daemon, call->state);
    describe_status(call);
    SET(call->reply, "needs_restart", differs ? json_string(differs) : json_null());
}

void post_reload(struct call *call)
{
    struct problem problem;
    if (!call_take_turn(call, WORK_RELOAD))
        return;
    call->state =
        config_load_in_time(call->daemon->config->path, &call->clients->closing, &problem);
    if (call->state)
        call_change(call, reload);
    else
        call_fail(call, MHD_HTTP_CONFLICT, "not reloaded: %s", problem.text);
}

struct stream {
    struct events *events;
    uint64_t number;
    char *text;
    size_t sent;
};

static atomic_uint stream_count;

static ssize_t read_stream(void *user, uint64_t position, char *buffer, size_t capacity)
{
    struct stream *s = user;
    if (!s->text[s->sent]) {
        free(s->text);
        s->sent = 0;
        if (!(s->text = events_next(s->events, &s->number)))
            return MHD_CONTENT_READER_END_OF_STREAM;
    }
    size_t size = MIN(strlen(s->text + s->sent), capacity);
    memcpy(buffer, s->text + s->sent, size);
    s->sent += size;
    return (ssize_t)size;
}

static void free_stream(void *user)
{
    stream_count--;
    free(((struct stream *)user)->text);
    free(user);
}

void get_events(struct call *call)
{
    size_t most = MIN(STREAMS_MAX, call->clients->limit / 2); /* a stream keeps its place */
    if (++stream_count > most) {
        stream_count--;
        call_fail(call, MHD_HTTP_SERVICE_UNAVAILABLE, "there are %zu event streams already", most);
        return;
    }
    const char *last = call_header(call, "Last-Event-ID");
    struct stream *s = NEW(struct stream);
    s->events = &call->daemon->events;
    s->number = last ? strtoull(last, NULL, 10) : events_last(s->events);
    s->text = must(strdup(":\n\n")); /* tells the client that it is listening */
    call->streaming = true;
    call->response = must(
        MHD_create_response_from_callback(MHD_SIZE_UNKNOWN, 4096, read_stream, s, free_stream));
    MHD_add_response_header(call->response, MHD_HTTP_HEADER_CONTENT_TYPE, "text/event-stream");
}
