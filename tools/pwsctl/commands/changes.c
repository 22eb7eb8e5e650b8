#include "tools/pwsctl/commands/changes.h"

#include "base/words.h"
#include "lib/json/describe.h"
#include "proto/cbs/scheme.h"
#include "tools/pwsctl/cbc/act_as_cbc.h"
#include "tools/pwsctl/content.h"
#include "tools/pwsctl/delivery_report.h"
#include "tools/pwsctl/fields.h"
#include "tools/pwsctl/findings.h"
#include "tools/pwsctl/print.h"
#include "tools/pwsctl/readiness.h"
#include "tools/pwsctl/rest.h"

#define FIRST_ETWS_ID 4352 /* TS 23.041 9.4.1.2.2: each warning type has the next */
#define NODE_KEYS "name state cells_total cells_up"

static bool is_partial(const json_t *reply)
{
    return json_array_size(json_object_get(reply, "refused")) > 0;
}

static void print_change(const json_t *reply, const char *keys)
{
    print_fields(reply, keys);
    print_ucs2_causes(reply);
    print_shapes(reply, "shapes");
    print_refusals_and_findings(stdout, reply);
}

static enum exit_code show_change(const struct arguments *args, json_t *reply, const char *keys)
{
    if (args->json)
        print_json(reply);
    else
        print_change(reply, keys);
    enum exit_code code = apply_strict(args, json_object_get(reply, "findings"),
                                       is_partial(reply) ? EXIT_REFUSED : EXIT_DONE);
    json_decref(reply);
    return code;
}

static enum exit_code write_warning(const struct arguments *args, struct rest_request request)
{
    static const char keys[] = "dry_run id repeated message_id serial page_count dcs language "
                               "results load worst_primary_ms worst_text_ms";
    request.is_never_a_repeat = args->wait; /* or an earlier run's verdict would come back */
    json_t *reply = rest_call(args, request);
    json_int_t id = number_of(reply, "id");
    if (!id && !args->json && json_array_size(json_object_get(reply, "pages")))
        print_table(json_object_get(reply, "pages"), "PAGE=text");
    if (!id || !args->wait)
        return show_change(args, reply, keys);
    if (json_is_true(json_object_get(reply, "repeated"))) {
        show_change(args, reply, keys);
        complain("nothing was sent: the daemon took this for a repeat of warning %lld", id);
        return EXIT_REFUSED;
    }
    if (!args->json)
        print_change(reply, keys);
    enum exit_code code =
        await_delivery(args, (struct sent_warning){id, reply, .partly_refused = is_partial(reply)});
    json_decref(reply);
    return code;
}

static void default_identifier(json_t *body)
{
    const char *type = json_string_value(json_object_get(body, "warning_type"));
    int index = 0;
    while (type && index < WARNING_OTHER && !same_word(warning_type_names[index], type))
        index++;
    if (!json_object_get(body, "message_id") && !type)
        die(EXIT_USAGE, "a warning needs --type, or --message-id with its text");
    if (!json_object_get(body, "message_id"))
        SET_NUMBER(body, "message_id", FIRST_ETWS_ID + index);
}

static void require_area(const struct arguments *args)
{
    if (!json_object_get(args->body, "area"))
        die(EXIT_USAGE, "say where: --all, or --cell NAME and the like");
}

enum exit_code run_send(struct arguments *args)
{
    require_area(args);
    default_identifier(args->body);
    if (args->cbc_protocol)
        return send_as_cbc(args);
    if (args->wait)
        await_cells(args, NULL, await_daemon(args));
    return write_warning(args, (struct rest_request){"POST", "/warnings", .body = args->body});
}

static void keep_field(json_t *body, const json_t *old, const char *key)
{
    if (!json_object_get(body, key) && json_object_get(old, key))
        json_object_set(body, key, json_object_get(old, key));
}

static void keep_text(json_t *body, const json_t *old)
{
    if (json_object_get(body, "pages") || json_object_get(body, "content"))
        return;
    if (!json_object_get(body, "text") && !json_object_get(body, "language") &&
        !json_object_get(body, "replace_look_alikes")) {
        keep_field(body, old, "dcs");
        keep_field(body, old, "content");
        return;
    }
    keep_field(body, old, "text");
    const char *language = json_string_value(json_object_get(old, "language"));
    if (language && is_iso_639_1(language)) /* a CBC's prefix can be any two letters */
        keep_field(body, old, "language");
}

static void keep_coordinates(json_t *body, const json_t *old)
{
    json_t *shapes = json_object_get(body, "shapes");
    const json_t *old_shapes = json_object_get(old, "shapes");
    if (!shapes) {
        keep_field(body, old, "coordinates");
        return;
    }
    keep_field(shapes, old_shapes, "max_wait_s");
    if (!json_object_get(shapes, "polygons") && !json_object_get(shapes, "circles")) {
        keep_field(shapes, old_shapes, "polygons");
        keep_field(shapes, old_shapes, "circles");
    }
}

/* What the command line leaves out stays as it was. */
enum exit_code run_replace(struct arguments *args)
{
    static const char *const kept[] = {"warning_type", "alert",    "popup",     "period_s",
                                       "broadcasts",   "category", "concurrent"};
    if (args->wait)
        await_cells(args, NULL, await_daemon(args));
    json_t *old =
        rest_call(args, (struct rest_request){"GET", "/warnings/%s", .name = args->operand});
    for (size_t i = 0; i < COUNT(kept); i++)
        keep_field(args->body, old, kept[i]);
    keep_text(args->body, old);
    keep_coordinates(args->body, old);
    json_decref(old);
    return write_warning(
        args, (struct rest_request){"PUT", "/warnings/%s", args->operand, .body = args->body});
}

enum exit_code run_kill(struct arguments *args)
{
    bool has_identity =
        json_object_get(args->body, "message_id") && json_object_get(args->body, "serial");
    bool is_by_identity = has_identity && !args->operand;
    bool is_by_id = args->operand && !json_object_size(args->body);
    if (args->cbc_protocol ? !is_by_identity : !is_by_id)
        die(EXIT_USAGE,
            "kill takes a warning's id alone, or --via with --message-id, --serial and an area");
    if (!args->cbc_protocol)
        return show_change(
            args,
            rest_call(args, (struct rest_request){"DELETE", "/warnings/%s", .name = args->operand}),
            "id state results");
    require_area(args);
    return kill_as_cbc(args);
}

/* NULL without --node. */
static const char *one_node(const struct arguments *args)
{
    const json_t *nodes = json_object_get(json_object_get(args->body, "area"), "nodes");
    if (json_array_size(nodes) + (args->operand != NULL) != 1)
        die(EXIT_USAGE, "give one name, or one --node NAME");
    return json_string_value(json_array_get(nodes, 0));
}

static enum exit_code change_lock(const struct arguments *args, const char *cell_path,
                                  const char *node_path)
{
    const char *node = one_node(args);
    struct rest_request request = {"POST", node ? node_path : cell_path,
                                   .name = node ? node : args->operand};
    return show_change(args, rest_call(args, request), node ? NODE_KEYS : "name state");
}

enum exit_code run_lock(struct arguments *args)
{
    return change_lock(args, "/cells/%s/lock", "/nodes/%s/lock");
}

enum exit_code run_unlock(struct arguments *args)
{
    return change_lock(args, "/cells/%s/unlock", "/nodes/%s/unlock");
}

enum exit_code run_restart(struct arguments *args)
{
    const char *node = one_node(args);
    json_t *body = json_pack("{sO*}", "lose_data", json_object_get(args->body, "lose_data"));
    json_t *reply =
        rest_call(args, (struct rest_request){"POST", "/nodes/%s/restart",
                                              node ? node : args->operand, .body = body});
    json_decref(body);
    return show_change(args, reply, NODE_KEYS);
}

enum exit_code run_drop(struct arguments *args)
{
    return show_change(
        args,
        rest_call(args, (struct rest_request){"POST", "/peers/%s/drop", .name = args->operand}),
        "interface name state");
}

enum exit_code run_reset(struct arguments *args)
{
    require_area(args);
    return show_change(args,
                       rest_call(args, (struct rest_request){"POST", "/reset", .body = args->body}),
                       "results");
}

enum exit_code run_reload(struct arguments *args)
{
    return show_change(args, rest_call(args, (struct rest_request){"POST", .path = "/reload"}),
                       "cells_total nodes_total needs_restart");
}
