/* send and kill with --via: what the peer's answers and the daemon's history add up to. */
#include "proto/core/sabp.h"
#include "tools/pwsctl/areas.h"
#include "tools/pwsctl/trace.h"

#define UNREACHED_SHOWN 10

static void print_answer(const json_t *answer)
{
    static const char *const lists[] = {"completed", "cancelled", "failed", "unknown_tais",
                                        "empty_enbs"};
    printf("%s\n",
           shown(answer, json_is_string(json_object_get(answer, "message")) ? "message" : "fault"));
    print_fields(answer, "message_id serial old_serial cause diagnostics");
    for (size_t i = 0; i < COUNT(lists); i++)
        if (json_object_get(answer, lists[i]))
            printf("%-18s %lld\n", lists[i], number_of(json_object_get(answer, lists[i]), "count"));
    if (json_object_get(answer, "failed"))
        print_table(json_object_get(json_object_get(answer, "failed"), "items"),
                    "AREA=area CAUSE=cause");
}

static void print_reply(const json_t *reply)
{
    const json_t *answers = json_object_get(reply, "answers");
    for (size_t i = 0; i < json_array_size(answers); i++)
        print_answer(json_array_get(answers, i));
    print_findings(stdout, "", json_object_get(reply, "findings"));
}

/* `findings` is there only if they are known. */
static json_t *reply_of(const struct cbc *cbc, const struct trace *trace)
{
    return json_pack("{sO sO*}", "answers", cbc->answers, "findings",
                     json_object_get(trace->entry, "findings"));
}

static bool no_cell_did_it(const struct cbc *cbc)
{
    return cbc->coverage.reported && !cbc->coverage.any_cell;
}

/* An RNC lists the areas that failed. An MME only leaves them out of its indications. */
static bool note_unreached(const struct cbc *cbc, json_t *reply)
{
    if (cbc->protocol == &sabp || !coverage_lacks(&cbc->coverage))
        return false;
    json_t *list = json_array(), *nothing;
    const char *area;
    json_object_foreach (cbc->coverage.unreached, area, nothing) {
        if (json_array_size(list) < UNREACHED_SHOWN)
            complain("no cell took the warning in %s", area);
        json_array_append_new(list, json_string(area));
    }
    if (json_array_size(list) > UNREACHED_SHOWN)
        complain("nor in %zu more areas", json_array_size(list) - UNREACHED_SHOWN);
    SET(reply, "unreached", list);
    return true;
}

/* Whether the warning is missing from any of its area. Says so where the answers do not. */
static bool falls_short(const struct cbc *cbc, const struct trace *trace, json_t *reply)
{
    if (note_unreached(cbc, reply) || cbc->refused)
        return true;
    if (no_cell_did_it(cbc))
        complain("no cell took the warning");
    else if (trace->trouble) /* such as one cell down in a tracking area that has others */
        complain("not every cell took the warning: %s",
                 trace->entry ? shown(trace->entry, "summary") : "see pwsctl history");
    else if (cbc->draft.area.all && cbc->coverage.empty_enbs) /* else it may be outside the area */
        complain("%zu eNBs took the warning in no cell", cbc->coverage.empty_enbs);
    else
        return false;
    return true;
}

/* An entry also names an older warning that a failed replace has only stopped. */
static bool is_our_warning(const struct invocation *in, const struct cbc *cbc, json_int_t id)
{
    char name[24];
    snprintf(name, sizeof name, "%lld", id);
    json_t *query = json_pack("{ss}", "limit", "0");
    json_t *warning = rest(in, (struct resource){"GET", "/warnings/%s", name, .query = query});
    bool ours = number_of(warning, "message_id") == cbc->draft.message.id &&
                number_of(warning, "serial") == cbc->draft.message.serial;
    json_decref(warning);
    json_decref(query);
    return ours;
}

static enum exit_code await_warning(const struct invocation *in, const struct cbc *cbc,
                                    struct sending sending, json_int_t mark)
{
    if (sending.warning_id && !no_cell_did_it(cbc) && is_our_warning(in, cbc, sending.warning_id)) {
        sending.unmatched =
            sending.refused && !area_is_matched(in, &cbc->draft.area, cbc->protocol == &sabp);
        return await_delivery(in, sending);
    }
    if (in->json)
        print_json(sending.reply);
    if (mark != NO_MARK) {
        complain("the daemon at --url has no warning from this request to wait for");
        return EXIT_REFUSED;
    }
    /* Asked again aloud, for the reason. The one JSON document has been printed. */
    struct invocation plain = *in;
    plain.json = false;
    json_decref(rest(&plain, (struct resource){"GET", .path = "/status"}));
    complain("the daemon at --url did not answer before the request was sent");
    return EXIT_UNREACHABLE;
}

static enum exit_code conclude(const struct invocation *in, const json_t *reply, bool refused)
{
    if (in->json)
        print_json(reply);
    return weigh_findings(in, json_object_get(reply, "findings"),
                          refused ? EXIT_REFUSED : EXIT_DONE);
}

static enum exit_code run_via(struct invocation *in, bool kill)
{
    struct cbc cbc;
    cbc_prepare(&cbc, in, kill);
    if (in->wait)
        await_cells(in, cbc.protocol == &sabp ? "umts" : "lte", await_daemon(in));
    json_int_t mark = trace_mark(in);
    cbc_ask(&cbc, in);
    struct trace trace = trace_request(in, &cbc, mark);
    json_t *reply = reply_of(&cbc, &trace);
    if (!in->json)
        print_reply(reply);
    /* A kill is normally sent to more cells than have the warning. */
    bool refused = kill ? cbc.refused || no_cell_did_it(&cbc) : falls_short(&cbc, &trace, reply);
    struct sending sending = {trace.warning_id, reply, .refused = refused};
    enum exit_code code =
        in->wait ? await_warning(in, &cbc, sending, mark) : conclude(in, reply, refused);
    json_decref(reply);
    json_decref(trace.entry);
    cbc_free(&cbc);
    return code;
}

enum exit_code send_via(struct invocation *in)
{
    return run_via(in, false);
}

enum exit_code kill_via(struct invocation *in)
{
    return run_via(in, true);
}
