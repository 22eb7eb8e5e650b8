/* pwsctl: a client of pwsd's REST interface, and a small CBC. */
#pragma once

#include "lib/json/describe.h"
#include "lib/json/draft.h"

enum exit_code {
    EXIT_DONE,
    EXIT_REFUSED,
    EXIT_USAGE,
    EXIT_UNREACHABLE,
    EXIT_MISSED,
    EXIT_UNCONFIRMED,
    EXIT_FINDINGS
};

struct invocation {
    const char *argument; /* after the command */
    json_t *body;         /* options that are fields of a request body */
    json_t *query;        /* options that are query parameters */
    const char *url, *token_file, *ca_file, *output, *via, *to, *transport, *old_serial, *timeout;
    uint32_t timeout_s;
    bool json, wait, strict;
};

/* Both say why on standard error. */
void complain(const char *format, ...) PRINTF(1);
_Noreturn void die(enum exit_code code, const char *format, ...) PRINTF(2);

/* client.c. `path` follows /api/v1, and a %s in it stands for `name`. `query` and `body` may be
 * NULL. On any failure these show it and exit. */
struct resource {
    const char *method, *path, *name;
    json_t *query, *body;
    bool afresh; /* the daemon must not take it for a repeat of an earlier request */
};
json_t *rest(const struct invocation *in, struct resource target);
/* For what the command can do without: NULL on any failure, in silence. `absent`, unless it is
 * NULL, tells whether nothing answered at all. */
json_t *rest_try(const struct invocation *in, struct resource target, bool *absent);
/* Every page of a list, joined in the first. */
json_t *rest_all(const struct invocation *in, struct resource target, const char *list);
/* Passes on the body as it comes, for as long as it never pauses for `silence_s`. */
void rest_stream(const struct invocation *in, struct resource target, unsigned silence_s,
                 void (*take)(void *user, struct octets data), void *user);

/* print.c */
void print_json(const json_t *json);
/* The value as safe text, until the next call. */
const char *shown(const json_t *object, const char *key);
/* `columns` is "HEADING=key HEADING=key|other ...". */
void print_table(const json_t *rows, const char *columns);
/* The same, with each row's findings below it. */
void print_table_with_findings(const json_t *rows, const char *columns);
/* One line for each of the keys, with spaces between, that the object has. */
void print_fields(const json_t *object, const char *keys);
/* Refused cells and findings. */
void print_remarks(FILE *out, const json_t *reply);

/* findings.c. Each takes a list of findings, or NULL if they are not known. */
void print_findings(FILE *out, const char *indent, const json_t *findings);
/* A new list of those whose codes are not among `known`. */
json_t *other_findings(const json_t *findings, const json_t *known);
/* What --strict makes of `code`. */
enum exit_code weigh_findings(const struct invocation *in, const json_t *findings,
                              enum exit_code code);

/* readiness.c: the time that --wait gives everything to come up. Neither fails. */
/* Returns when that time ends, on the monotonic clock. */
int64_t await_daemon(const struct invocation *in);
/* The cells of the command's area, or else of the warning that it names. `rat` may be NULL. */
void await_cells(const struct invocation *in, const char *rat, int64_t until_us);

/* delivery.c: waits for the warning that a request has made, and shows its report. `reply` is what
 * the request came to, and has been shown unless the output is JSON. */
struct sending {
    json_int_t warning_id;
    json_t *reply;
    bool refused;   /* in part */
    bool unmatched; /* a part of the area has no cell */
};
enum exit_code await_delivery(const struct invocation *in, struct sending sending);

/* via.c: send or kill, as a CBC. */
enum exit_code send_via(struct invocation *in);
enum exit_code kill_via(struct invocation *in);

static inline json_int_t number_of(const json_t *object, const char *key)
{
    return json_integer_value(json_object_get(object, key));
}

static inline bool has_value(const json_t *object, const char *key, const char *text)
{
    const char *value = json_string_value(json_object_get(object, key));
    return value && strcmp(value, text) == 0;
}

typedef enum exit_code command(struct invocation *in);
command run_status, run_cells, run_nodes, run_peers, run_list, run_show, run_history, run_watch,
    run_report, run_capture;
command run_send, run_replace, run_kill, run_lock, run_unlock, run_reset, run_reload;
