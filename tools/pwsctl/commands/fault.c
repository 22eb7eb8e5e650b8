#include "tools/pwsctl/commands/fault.h"

#include "base/parse.h"
#include "base/words.h"
#include "lib/json/describe.h"
#include "tools/pwsctl/fault_rule.h"
#include "tools/pwsctl/fields.h"
#include "tools/pwsctl/options.h"
#include "tools/pwsctl/print.h"
#include "tools/pwsctl/rest.h"

static void print_rules(const json_t *rules)
{
    json_t *rows = json_deep_copy(rules), *row;
    size_t index;
    json_array_foreach (rows, index, row)
        SET(row, "details", describe_rule_details(row));
    print_table(rows, "ID=id ACTION=action INTERFACE=interface LISTENER=listener PEER=peer "
                      "PROCEDURE=procedure MESSAGE=message_id MATCHED=matched TIMES=times "
                      "EXPIRES=expires DETAILS=details");
    json_decref(rows);
}

void list_faults(const struct arguments *args)
{
    json_t *reply = rest_all_pages(args, (struct rest_request){"GET", .path = "/faults"}, "faults");
    if (args->json)
        print_json(reply);
    else
        print_rules(json_object_get(reply, "faults"));
    json_decref(reply);
}

static void add_fault(const struct arguments *args, const char *action)
{
    options_allow(args, "fault", SOURCE | PROCEDURE | MESSAGE_ID | RULE);
    options_refuse_repeats(args);
    json_t *body = rule_from_options(args, action);
    json_t *rule = rest_call(args, (struct rest_request){"POST", "/faults", .body = body,
                                                         .reword = reword_rule_refusal});
    json_t *rules = json_pack("[O]", rule);
    if (args->json)
        print_json(rule);
    else
        print_rules(rules);
    json_decref(rules);
    json_decref(rule);
    json_decref(body);
}

static void delete_faults(const struct arguments *args, const char *path)
{
    json_t *reply =
        rest_call(args, (struct rest_request){"DELETE", path, .name = args->second_operand});
    if (args->json)
        print_json(reply);
    json_decref(reply);
}

enum exit_code run_fault(struct arguments *args)
{
    static const char *const actions[] = {"drop", "delay", "refuse", "alter", "abort", NULL};
    enum { LIST, DELETE, CLEAR };
    static const char *const verbs[] = {"list", "delete", "clear", NULL};
    const char *word = args->operand ? args->operand : "list";
    int action = find_choice(actions, word), verb = find_choice(verbs, word);
    char command[32];
    if (action < 0 && verb < 0)
        die(EXIT_USAGE,
            "fault takes drop, delay, refuse, alter or abort, or list, delete or clear");
    snprintf(command, sizeof command, "fault %s", action < 0 ? verbs[verb] : actions[action]);
    if (verb != DELETE && args->second_operand)
        die(EXIT_USAGE, "%s does not take \"%s\"", command, args->second_operand);
    /* An empty id would make the path that deletes them all. */
    if (verb == DELETE &&
        (!args->second_operand || !number_parse(args->second_operand, UINT32_MAX, &(uint32_t){0})))
        die(EXIT_USAGE, "fault delete needs a rule's id");
    if (action >= 0) {
        add_fault(args, actions[action]);
        return EXIT_DONE;
    }
    options_allow(args, command, 0);
    if (verb == LIST)
        list_faults(args);
    else
        delete_faults(args, verb == DELETE ? "/faults/%s" : "/faults");
    return EXIT_DONE;
}
