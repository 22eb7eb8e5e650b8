/* The commands that only look. */
#include "tools/pwsctl/pwsctl.h"

#include <errno.h>

#include "lib/loop.h"

#define WATCH_SILENCE_S 10 /* a quiet daemon of any release sends a comment every second */
/* A capture waits for its turn, and is made whole, before its first octet is sent. */
#define CAPTURE_SILENCE_S 15

static enum exit_code show_rows(const struct invocation *in, json_t *reply, const char *list,
                                const char *columns)
{
    if (in->json)
        print_json(reply);
    else
        print_table(json_object_get(reply, list), columns);
    json_decref(reply);
    return EXIT_DONE;
}

static enum exit_code show_list(const struct invocation *in, const char *path, const char *columns)
{
    return show_rows(in, rest_all(in, (struct resource){"GET", path, .query = in->query}, path + 1),
                     path + 1, columns);
}

enum exit_code run_cells(struct invocation *in)
{
    return show_list(in, "/cells",
                     "CELL=name RAT=rat STATE=state NODE=node ID=sai|ecgi TAI=tai PROFILE=profile "
                     "LOAD=load WARNINGS=warnings");
}

enum exit_code run_nodes(struct invocation *in)
{
    return show_list(in, "/nodes",
                     "NODE=name RAT=rat STATE=state CELLS=cells_total UP=cells_up LOAD=load "
                     "LEAD_MS=lead_ms PEER=peer");
}

enum exit_code run_peers(struct invocation *in)
{
    return show_list(in, "/peers",
                     "INTERFACE=interface PEER=name DIRECTION=direction STATE=state "
                     "RECEIVED=received SENT=sent ERROR=error");
}

enum exit_code run_list(struct invocation *in)
{
    return show_list(in, "/warnings",
                     "ID=id STATE=state MESSAGE=message_id SERIAL=serial TYPE=warning_type "
                     "VIA=interface CELLS=cells_total ACTIVE=cells_active TEXT=text");
}

enum exit_code run_history(struct invocation *in)
{
    struct resource target = {"GET", "/history", .query = in->query};
    /* One page would let an older request's finding through. */
    bool whole = in->strict && !json_object_get(in->query, "limit");
    json_t *reply = whole ? rest_all(in, target, "requests") : rest(in, target);
    json_t *requests = json_object_get(reply, "requests"), *findings = json_array(), *request;
    size_t index;
    if (in->json)
        print_json(reply);
    else
        print_table_with_findings(requests, "NUMBER=number TIME=time VIA=interface PEER=peer "
                                            "WARNING=warning_id SUMMARY=summary");
    json_array_foreach (requests, index, request)
        json_array_extend(findings, json_object_get(request, "findings"));
    enum exit_code code = weigh_findings(in, findings, EXIT_DONE);
    json_decref(findings);
    json_decref(reply);
    return code;
}

enum exit_code run_status(struct invocation *in)
{
    json_t *reply = rest(in, (struct resource){"GET", .path = "/status"});
    if (in->json)
        print_json(reply);
    else
        print_fields(reply, "version started sctp cells_total cells_up nodes_total nodes_up "
                            "warnings_active store store_error");
    json_decref(reply);
    return EXIT_DONE;
}

enum exit_code run_show(struct invocation *in)
{
    json_t *reply = rest_all(
        in, (struct resource){"GET", "/warnings/%s", in->argument, .query = in->query}, "cells");
    if (!in->json) {
        print_fields(reply, "id state message_id serial warning_type alert popup security text "
                            "page_count dcs period_s "
                            "broadcasts category interface peer received ended");
        print_remarks(stdout, reply);
        putchar('\n');
    }
    enum exit_code code = weigh_findings(in, json_object_get(reply, "findings"), EXIT_DONE);
    show_rows(in, reply, "cells",
              "CELL=name RAT=rat STATE=state BROADCASTS=broadcasts "
              "FIRST_PAGE_MS=first_page_ms FIRST_TEXT_MS=first_text_ms REASON=detail");
    return code;
}

struct download {
    const char *path;
    FILE *file;
};

/* The file is opened only when there is something for it. */
static void save(void *user, struct octets data)
{
    struct download *d = user;
    if (!d->file)
        d->file = strcmp(d->path, "-") ? fopen(d->path, "wbe") : stdout;
    if (!d->file || fwrite(data.data, 1, data.size, d->file) != data.size)
        die(EXIT_REFUSED, "%s: %s", d->path, strerror(errno));
}

enum exit_code run_capture(struct invocation *in)
{
    const json_t *cells = json_object_get(json_object_get(in->body, "area"), "cells");
    const char *cell = json_string_value(json_array_get(cells, 0));
    struct download d = {in->output ? in->output : "pwsd.pcapng", NULL};
    if ((!cell && !in->argument) || json_array_size(cells) > 1)
        die(EXIT_USAGE, "capture needs a warning's id, one --cell, or both");
    if (cell && in->argument)
        SET(in->query, "cell", json_string(cell));
    rest_stream(in,
                (struct resource){"GET",
                                  in->argument ? "/warnings/%s/capture" : "/cells/%s/capture",
                                  in->argument ? in->argument : cell, .query = in->query},
                CAPTURE_SILENCE_S, save, &d);
    if (!d.file || fclose(d.file) != 0)
        die(EXIT_REFUSED, "%s: %s", d.path, strerror(errno));
    fprintf(stderr, "wrote %s\n", d.path);
    return EXIT_DONE;
}

struct watch {
    bool json;
    char type[32], *line;
    size_t size, capacity;
};

static void print_event(const struct watch *w, json_t *data)
{
    static const char *const keys[] = {"interface", "peer", "summary", "id",         "state",
                                       "node",      "up",   "cells",   "cells_total"};
    if (w->json) {
        SET(data, "event", json_string(w->type));
        json_dumpf(data, stdout, JSON_COMPACT);
    } else {
        json_t *now = describe_time(unix_us());
        printf("%s %-8s", json_string_value(now), w->type);
        json_decref(now);
        for (size_t i = 0; i < COUNT(keys); i++)
            if (json_object_get(data, keys[i]))
                printf(" %s%s%s", i > 2 ? keys[i] : "", i > 2 ? "=" : "", shown(data, keys[i]));
    }
    putchar('\n');
    if (!w->json)
        print_findings(stdout, "  ", json_object_get(data, "findings"));
    fflush(stdout);
}

static void take_line(struct watch *w)
{
    if (strncmp(w->line, "event: ", 7) == 0)
        snprintf(w->type, sizeof w->type, "%s", printable(w->line + 7));
    json_t *data = strncmp(w->line, "data: ", 6) == 0 ? json_loads(w->line + 6, 0, NULL) : NULL;
    if (data)
        print_event(w, data);
    json_decref(data);
}

static void take_events(void *user, struct octets data)
{
    struct watch *w = user;
    for (size_t i = 0; i < data.size; i++) {
        w->line = grow(w->line, &w->capacity, w->size + 1, 1);
        w->line[w->size++] = (char)(data.data[i] == '\n' ? 0 : data.data[i]);
        if (data.data[i] == '\n') {
            take_line(w);
            w->size = 0;
        }
    }
}

enum exit_code run_watch(struct invocation *in)
{
    struct watch watch = {.json = in->json};
    rest_stream(in, (struct resource){"GET", .path = "/events"}, WATCH_SILENCE_S, take_events,
                &watch);
    die(EXIT_UNREACHABLE, "the daemon has closed the stream");
}
