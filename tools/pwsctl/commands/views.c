#include "tools/pwsctl/commands/views.h"

#include "tools/pwsctl/commands/fault.h"
#include "tools/pwsctl/content.h"
#include "tools/pwsctl/fields.h"
#include "tools/pwsctl/findings.h"
#include "tools/pwsctl/print.h"
#include "tools/pwsctl/rest.h"

static enum exit_code show_rows(const struct arguments *args, json_t *reply, const char *list,
                                const char *columns)
{
    if (args->json)
        print_json(reply);
    else
        print_table(json_object_get(reply, list), columns);
    json_decref(reply);
    return EXIT_DONE;
}

static enum exit_code show_list(const struct arguments *args, const char *path, const char *columns)
{
    const char *list = path + 1; /* the reply's field is named as the path is */
    json_t *reply =
        rest_all_pages(args, (struct rest_request){"GET", path, .query = args->query}, list);
    return show_rows(args, reply, list, columns);
}

enum exit_code run_cells(struct arguments *args)
{
    return show_list(args, "/cells",
                     "CELL=name RAT=rat STATE=state NODE=node ID=sai|ecgi TAI=tai PROFILE=profile "
                     "LOAD=load PLMNS=plmns WARNINGS=warnings");
}

enum exit_code run_nodes(struct arguments *args)
{
    return show_list(args, "/nodes",
                     "NODE=name RAT=rat STATE=state CELLS=cells_total UP=cells_up LOAD=load "
                     "LEAD_MS=lead_ms PEER=peer");
}

enum exit_code run_peers(struct arguments *args)
{
    return show_list(args, "/peers",
                     "INTERFACE=interface PEER=name DIRECTION=direction STATE=state "
                     "RECEIVED=received SENT=sent ERROR=error");
}

enum exit_code run_list(struct arguments *args)
{
    return show_list(args, "/warnings",
                     "ID=id STATE=state MESSAGE=message_id SERIAL=serial TYPE=warning_type "
                     "VIA=interface CELLS=cells_total ACTIVE=cells_active LANGUAGE=language "
                     "TEXT=text");
}

static enum exit_code show_last_number(const struct arguments *args)
{
    if (args->operand || json_object_size(args->query) || args->strict)
        die(EXIT_USAGE, "--last-number cannot go with a number, --after, --limit or --strict");
    json_t *query = json_pack("{ss}", "limit", "0");
    json_t *reply = rest_call(args, (struct rest_request){"GET", "/history", .query = query});
    if (!json_is_integer(json_object_get(reply, "last_number")))
        die(EXIT_REFUSED, "the daemon is too old for --last-number");
    printf("%lld\n", number_of(reply, "last_number")); /* which is JSON too */
    json_decref(reply);
    json_decref(query);
    return EXIT_DONE;
}

static enum exit_code show_entry(const struct arguments *args)
{
    if (json_object_size(args->query))
        die(EXIT_USAGE, "history with a number does not take --after or --limit");
    json_t *entry =
        rest_call(args, (struct rest_request){"GET", "/history/%s", .name = args->operand});
    if (args->json) {
        print_json(entry);
    } else {
        print_fields(entry, "number time interface listener peer warning_id summary");
        print_fault_mark(stdout, entry);
        print_findings(stdout, "  ", json_object_get(entry, "findings"));
        json_t *pdus = json_pack("{sO* sO*}", "request", json_object_get(entry, "request"),
                                 "answers", json_object_get(entry, "answers"));
        print_json(pdus);
        json_decref(pdus);
    }
    enum exit_code code = apply_strict(args, json_object_get(entry, "findings"), EXIT_DONE);
    json_decref(entry);
    return code;
}

enum exit_code run_history(struct arguments *args)
{
    if (args->last_number)
        return show_last_number(args);
    if (args->operand)
        return show_entry(args);
    struct rest_request get_history = {"GET", "/history", .query = args->query};
    /* --strict must see the findings of older requests too, so one page is not enough. */
    bool whole = args->strict && !json_object_get(args->query, "limit");
    json_t *reply =
        whole ? rest_all_pages(args, get_history, "requests") : rest_call(args, get_history);
    json_t *requests = json_object_get(reply, "requests"), *findings = json_array(), *request;
    size_t index;
    if (args->json)
        print_json(reply);
    else
        print_table_with_findings(requests, "NUMBER=number TIME=time VIA=interface PEER=peer "
                                            "WARNING=warning_id SUMMARY=summary");
    json_array_foreach (requests, index, request)
        json_array_extend(findings, json_object_get(request, "findings"));
    enum exit_code code = apply_strict(args, findings, EXIT_DONE);
    json_decref(findings);
    json_decref(reply);
    return code;
}

/* A line for each interface, such as "peers_s1ap  2 up, 1 down". */
static void print_peer_counts(json_t *interfaces)
{
    const char *interface, *state;
    json_t *states, *count;
    json_object_foreach (interfaces, interface, states) {
        const char *separator = "";
        printf("peers_%-12s ", interface);
        json_object_foreach (states, state, count) {
            if (!json_integer_value(count))
                continue;
            printf("%s%lld %s", separator, json_integer_value(count), state);
            separator = ", ";
        }
        puts(*separator ? "" : "none");
    }
}

enum exit_code run_status(struct arguments *args)
{
    json_t *reply = rest_call(args, (struct rest_request){"GET", .path = "/status"});
    const json_t *links_down = json_object_get(reply, "links_down");
    if (args->json) {
        print_json(reply);
    } else {
        print_fields(reply, "version started sctp cells_total cells_up nodes_total nodes_up "
                            "warnings_active faults_active history_number store store_error");
        print_peer_counts(json_object_get(reply, "peers"));
    }
    if (!args->json && json_array_size(links_down)) {
        puts("\nLinks that are down:");
        print_table(links_down,
                    "INTERFACE=interface PEER=name LINKS=links_total UP=links_up "
                    "REFUSED=links_refused REFUSAL=refusal SINCE=since LAST_ERROR=error");
    }
    if (!args->json && number_of(reply, "faults_active")) {
        puts("\nFaults that are active:");
        list_faults(args);
    }
    json_decref(reply);
    return EXIT_DONE;
}

enum exit_code run_show(struct arguments *args)
{
    json_t *reply = rest_all_pages(
        args, (struct rest_request){"GET", "/warnings/%s", args->operand, .query = args->query},
        "cells");
    if (!args->json) {
        print_fields(reply, "id state message_id serial warning_type alert popup security text "
                            "language page_count dcs period_s "
                            "broadcasts category interface peer received ended");
        print_shapes(reply, "shapes");
        print_refusals_and_findings(stdout, reply);
        putchar('\n');
    }
    enum exit_code code = apply_strict(args, json_object_get(reply, "findings"), EXIT_DONE);
    show_rows(args, reply, "cells",
              "CELL=name RAT=rat STATE=state BROADCASTS=broadcasts "
              "FIRST_PAGE_MS=first_page_ms FIRST_TEXT_MS=first_text_ms REASON=detail");
    return code;
}
