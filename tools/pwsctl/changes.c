/* The commands that change something. */
#include "tools/pwsctl/pwsctl.h"

#include "lib/config/text_file.h"

#define FIRST_ETWS_ID 4352 /* TS 23.041 9.4.1.2.2: then one for each warning type */

static bool is_partial(const json_t *reply)
{
    return json_array_size(json_object_get(reply, "refused")) > 0;
}

static void print_change(const json_t *reply, const char *keys)
{
    print_fields(reply, keys);
    print_remarks(stdout, reply);
}

static enum exit_code show_change(const struct invocation *in, json_t *reply, const char *keys)
{
    if (in->json)
        print_json(reply);
    else
        print_change(reply, keys);
    enum exit_code code = weigh_findings(in, json_object_get(reply, "findings"),
                                         is_partial(reply) ? EXIT_REFUSED : EXIT_DONE);
    json_decref(reply);
    return code;
}

static enum exit_code write_warning(const struct invocation *in, struct resource target)
{
    static const char keys[] = "dry_run id repeated message_id serial page_count dcs results load "
                               "worst_primary_ms worst_text_ms";
    target.afresh = in->wait; /* or an earlier run's verdict would come back */
    json_t *reply = rest(in, target);
    json_int_t id = number_of(reply, "id");
    if (!id && !in->json && json_array_size(json_object_get(reply, "pages")))
        print_table(json_object_get(reply, "pages"), "PAGE=text");
    if (!id || !in->wait)
        return show_change(in, reply, keys);
    if (json_is_true(json_object_get(reply, "repeated"))) {
        show_change(in, reply, keys);
        complain("nothing was sent: the daemon took this for a repeat of warning %lld", id);
        return EXIT_REFUSED;
    }
    if (!in->json)
        print_change(reply, keys);
    enum exit_code code =
        await_delivery(in, (struct sending){id, reply, .refused = is_partial(reply)});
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

static void require_area(const struct invocation *in)
{
    if (!json_object_get(in->body, "area"))
        die(EXIT_USAGE, "say where: --all, or --cell NAME and the like");
}

enum exit_code run_send(struct invocation *in)
{
    require_area(in);
    default_identifier(in->body);
    if (in->via)
        return send_via(in);
    if (in->wait)
        await_cells(in, NULL, await_daemon(in));
    return write_warning(in, (struct resource){"POST", "/warnings", .body = in->body});
}

/* What the command line leaves out stays as it was. */
enum exit_code run_replace(struct invocation *in)
{
    static const char *const kept[] = {"warning_type", "alert",    "popup",      "period_s",
                                       "broadcasts",   "category", "concurrent", "coordinates",
                                       "dcs",          "content"};
    if (in->wait)
        await_cells(in, NULL, await_daemon(in));
    json_t *old = rest(in, (struct resource){"GET", "/warnings/%s", .name = in->argument});
    bool new_text = json_object_get(in->body, "text") || json_object_get(in->body, "pages") ||
                    json_object_get(in->body, "content");
    for (size_t i = 0; i < COUNT(kept) - (new_text ? 2 : 0); i++)
        if (!json_object_get(in->body, kept[i]) && json_object_get(old, kept[i]))
            json_object_set(in->body, kept[i], json_object_get(old, kept[i]));
    json_decref(old);
    return write_warning(in,
                         (struct resource){"PUT", "/warnings/%s", in->argument, .body = in->body});
}

enum exit_code run_kill(struct invocation *in)
{
    bool identified =
        json_object_get(in->body, "message_id") && json_object_get(in->body, "serial");
    if (in->via ? in->argument || !identified : !in->argument || json_object_size(in->body))
        die(EXIT_USAGE,
            "kill takes a warning's id alone, or --via with --message-id, --serial and an area");
    if (!in->via)
        return show_change(
            in, rest(in, (struct resource){"DELETE", "/warnings/%s", .name = in->argument}),
            "id state results");
    require_area(in);
    return kill_via(in);
}

enum exit_code run_lock(struct invocation *in)
{
    return show_change(in,
                       rest(in, (struct resource){"POST", "/cells/%s/lock", .name = in->argument}),
                       "name state");
}

enum exit_code run_unlock(struct invocation *in)
{
    return show_change(
        in, rest(in, (struct resource){"POST", "/cells/%s/unlock", .name = in->argument}),
        "name state");
}

enum exit_code run_reset(struct invocation *in)
{
    require_area(in);
    return show_change(in, rest(in, (struct resource){"POST", "/reset", .body = in->body}),
                       "results");
}

enum exit_code run_reload(struct invocation *in)
{
    return show_change(in, rest(in, (struct resource){"POST", .path = "/reload"}),
                       "cells_total nodes_total needs_restart");
}
