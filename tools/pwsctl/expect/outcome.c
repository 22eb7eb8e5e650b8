#include "tools/pwsctl/expect/outcome.h"

#include "lib/json/describe.h"
#include "tools/pwsctl/expect/event.h"
#include "tools/pwsctl/fields.h"
#include "tools/pwsctl/findings.h"
#include "tools/pwsctl/print.h"

static void print_cells(const json_t *cells)
{
    json_int_t count = number_of(cells, "count");
    json_int_t unnamed = count - (json_int_t)json_array_size(json_object_get(cells, "items"));
    fputs(count ? field_text(cells, "items") : "none", stderr);
    if (unnamed)
        fprintf(stderr, " and %lld more", unnamed);
}

/* A text is quoted and escaped, so that its spaces and line ends can be seen. */
static void print_side(const json_t *difference, const char *side)
{
    const json_t *value = json_object_get(difference, side);
    if (!value)
        return;
    fprintf(stderr, "    %-9s", side);
    if (json_is_null(value))
        fputs("none", stderr);
    else if (json_is_object(value))
        print_cells(value);
    else if (has_value(difference, "field", "text"))
        put_json(stderr, value, 0);
    else if (strstr(string_of(difference, "field"), "serial"))
        fprintf(stderr, "0x%04llx", json_integer_value(value));
    else
        fputs(field_text(difference, side), stderr);
    fputc('\n', stderr);
}

static void print_differences(const json_t *differences)
{
    static const char *const sides[] = {"expected", "got", "missing", "extra"};
    for (size_t i = 0; i < json_array_size(differences); i++) {
        const json_t *difference = json_array_get(differences, i);
        fprintf(stderr, "  %s", field_text(difference, "field"));
        if (string_of(difference, "note"))
            fprintf(stderr, ": %s", field_text(difference, "note"));
        fputc('\n', stderr);
        for (size_t j = 0; j < COUNT(sides); j++)
            print_side(difference, sides[j]);
    }
}

static void print_entry(const char *label, const json_t *entry, const json_t *findings)
{
    static const char *const keys[] = {"number", "time", "interface", "peer", "summary"};
    fprintf(stderr, "%s:", label);
    for (size_t i = 0; i < COUNT(keys); i++)
        fprintf(stderr, " %s", field_text(entry, keys[i]));
    fputc('\n', stderr);
    print_fault_mark(stderr, entry);
    print_findings(stderr, "  ", findings);
}

static void print_field(const json_t *object, const char *key)
{
    if (json_object_get(object, key))
        fprintf(stderr, "  %-16s %s\n", key, field_text(object, key));
}

static void print_as_text(const struct outcome *outcome, const json_t *entry)
{
    if (outcome->result == OUTCOME_MET) {
        if (entry)
            print_entry("matched", entry, outcome->findings);
        if (outcome->repeat_of)
            fprintf(stderr, "  it repeats %lld\n", outcome->repeat_of);
        printf("%lld\n", outcome->number);
    } else if (outcome->differences) {
        print_entry("nearest", entry, outcome->findings);
        print_differences(outcome->differences);
    } else if (entry) {
        print_entry("request", entry, outcome->findings);
        print_field(entry, "message_id");
        print_field(entry, "serial");
        print_field(json_object_get(entry, "request"), "warning_type");
        print_field(json_object_get(entry, "request"), "text");
    }
}

static void print_as_json(const struct outcome *outcome, const char *name, json_t *entry)
{
    static const char *const results[] = {
        [OUTCOME_MET] = "met", [OUTCOME_NOT_MET] = "not_met", [OUTCOME_UNKNOWN] = "unknown"};
    bool is_met = outcome->result == OUTCOME_MET;
    json_t *json =
        json_pack("{ss ss so* so* ss* sO* sO* sO*}", "expectation", name, "result",
                  results[outcome->result], "number", is_met ? json_integer(outcome->number) : NULL,
                  "repeat_of", outcome->repeat_of ? json_integer(outcome->repeat_of) : NULL, "why",
                  is_met ? NULL : outcome->why.text, "entry", entry, "findings", outcome->findings,
                  "differences", outcome->differences);
    print_json(json);
    json_decref(json);
}

enum exit_code outcome_show(struct outcome *outcome, const char *expectation_name,
                            const struct arguments *args)
{
    json_t *entry = outcome->entry ? entry_decoded(outcome->entry) : NULL;
    if (outcome->result != OUTCOME_MET)
        complain("%s", outcome->why.text);
    if (args->json)
        print_as_json(outcome, expectation_name, entry);
    else
        print_as_text(outcome, entry);
    enum exit_code code = outcome->result == OUTCOME_NOT_MET ? EXIT_MISSED : EXIT_UNCONFIRMED;
    if (outcome->result == OUTCOME_MET)
        code = apply_strict(args, outcome->findings, EXIT_DONE);
    json_decref(entry);
    json_decref(outcome->entry);
    json_decref(outcome->differences);
    json_decref(outcome->findings);
    return code;
}
