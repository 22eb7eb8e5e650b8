#include "tools/pwsctl/commands/watch.h"

#include "base/utf8.h"
#include "lib/json/describe.h"
#include "lib/loop.h"
#include "tools/pwsctl/fields.h"
#include "tools/pwsctl/findings.h"
#include "tools/pwsctl/print.h"
#include "tools/pwsctl/rest.h"

#define WATCH_SILENCE_S 10 /* a quiet daemon of any release sends a comment every second */

struct watch {
    bool json;
    char type[32]; /* of the event that is being read */
    char *line;    /* as much of the line as has come */
    size_t size, capacity;
};

static void print_event_as_text(const char *type, const json_t *data)
{
    static const char *const bare_keys[] = {"interface", "peer", "summary"};
    static const char *const named_keys[] = {"id", "state", "node", "up", "cells", "cells_total"};
    json_t *now = describe_time(unix_us());
    printf("%s %-8s", json_string_value(now), type);
    json_decref(now);
    for (size_t i = 0; i < COUNT(bare_keys); i++)
        if (json_object_get(data, bare_keys[i]))
            printf(" %s", field_text(data, bare_keys[i]));
    for (size_t i = 0; i < COUNT(named_keys); i++)
        if (json_object_get(data, named_keys[i]))
            printf(" %s=%s", named_keys[i], field_text(data, named_keys[i]));
    putchar('\n');
    print_fault_mark(stdout, data);
    print_findings(stdout, "  ", json_object_get(data, "findings"));
}

static void print_event(const struct watch *watch, json_t *data)
{
    if (watch->json) {
        SET(data, "event", json_string(watch->type));
        put_json(stdout, data, JSON_COMPACT);
        putchar('\n');
    } else {
        print_event_as_text(watch->type, data);
    }
    fflush(stdout);
}

static void take_line(struct watch *watch)
{
    if (strncmp(watch->line, "event: ", 7) == 0)
        snprintf(watch->type, sizeof watch->type, "%s", printable(watch->line + 7));
    json_t *data =
        strncmp(watch->line, "data: ", 6) == 0 ? json_loads(watch->line + 6, 0, NULL) : NULL;
    if (data)
        print_event(watch, data);
    json_decref(data);
}

static void take_events(void *user, struct octets data)
{
    struct watch *watch = user;
    for (size_t i = 0; i < data.size; i++) {
        watch->line = grow(watch->line, &watch->capacity, watch->size + 1, 1);
        watch->line[watch->size++] = (char)(data.data[i] == '\n' ? 0 : data.data[i]);
        if (data.data[i] == '\n') {
            take_line(watch);
            watch->size = 0;
        }
    }
}

enum exit_code run_watch(struct arguments *args)
{
    struct watch watch = {.json = args->json};
    rest_stream(args, (struct rest_request){"GET", .path = "/events"}, WATCH_SILENCE_S, take_events,
                &watch);
    die(EXIT_UNREACHABLE, "the daemon has closed the stream");
}
