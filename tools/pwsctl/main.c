/* pwsctl: a client of pwsd's REST interface, and a small CBC. This file has its commands. */
#include <getopt.h>

#include "base/parse.h"
#include "base/suggestion.h"
#include "tools/pwsctl/commands/capture.h"
#include "tools/pwsctl/commands/changes.h"
#include "tools/pwsctl/commands/expect.h"
#include "tools/pwsctl/commands/fault.h"
#include "tools/pwsctl/commands/views.h"
#include "tools/pwsctl/commands/watch.h"
#include "tools/pwsctl/delivery_report.h"
#include "tools/pwsctl/options.h"

#define DEFAULT_TIMEOUT_S 60
#define TIMEOUT_MAX_S 86400

static const struct command_row {
    const char *name;
    enum exit_code (*run)(struct arguments *args);
    unsigned groups; /* of the options that it takes */
    enum { NONE, OPTIONAL, REQUIRED, UP_TO_TWO } operand;
} commands[] = {
    {"status", run_status, 0, NONE},
    {"cells", run_cells, FILTER | STATE, NONE},
    {"nodes", run_nodes, FILTER | STATE, NONE},
    {"peers", run_peers, 0, NONE},
    {"send", run_send, AREA | WARNING | IDENTITY | CBC | WAIT | STRICT, NONE},
    {"list", run_list, STATE, NONE},
    {"show", run_show, STATE | STRICT, REQUIRED},
    {"replace", run_replace, AREA | WARNING | IDENTITY | WAIT | STRICT, REQUIRED},
    {"kill", run_kill, AREA | IDENTITY | CBC | STRICT, OPTIONAL},
    {"watch", run_watch, 0, NONE},
    {"report", run_report, WAIT | STRICT, REQUIRED},
    {"capture", run_capture, CAPTURE, OPTIONAL},
    {"history", run_history, HISTORY | STRICT, OPTIONAL},
    {"lock", run_lock, NODE, OPTIONAL},
    {"unlock", run_unlock, NODE, OPTIONAL},
    {"reset", run_reset, AREA, NONE},
    {"reload", run_reload, 0, NONE},
    {"restart", run_restart, NODE | RESTART, OPTIONAL},
    {"drop", run_drop, 0, REQUIRED},
    {"expect", run_expect, ~0U, OPTIONAL}, /* for these two, the options depend on the operand */
    {"fault", run_fault, ~0U, UP_TO_TWO},
};

static const struct command_row *find_command(const char *name)
{
    struct suggestion suggestion = {.word = name};
    struct problem problem;
    for (const struct command_row *row = commands; row < commands + COUNT(commands); row++) {
        if (strcmp(row->name, name) == 0)
            return row;
        suggest(&suggestion, row->name);
    }
    fail_suggesting(&problem, "unknown command", &suggestion);
    die(EXIT_USAGE, "%s", problem.text);
}

int main(int argc, char **argv)
{
    struct arguments args = {.body = json_object(),
                             .query = json_object(),
                             .given = json_object(),
                             .timeout_s = DEFAULT_TIMEOUT_S,
                             .url = getenv("PWSD_URL"),
                             .token_file = getenv("PWSD_TOKEN_FILE")};
    options_parse(&args, argc, argv);
    if (optind == argc)
        die(EXIT_USAGE, "no command");
    const struct command_row *row = find_command(argv[optind++]);
    args.operand = row->operand != NONE && optind < argc ? argv[optind++] : NULL;
    args.second_operand = row->operand == UP_TO_TWO && optind < argc ? argv[optind++] : NULL;
    if (optind < argc)
        die(EXIT_USAGE, "%s does not take \"%s\"", row->name, argv[optind]);
    if (!args.operand && row->operand == REQUIRED)
        die(EXIT_USAGE, "%s needs an argument", row->name);
    options_allow(&args, row->name, row->groups);
    bool has_cbc_option = args.cbc_address || args.transport || args.old_serial;
    if ((row->run == run_send || row->run == run_kill) && has_cbc_option && !args.cbc_protocol)
        die(EXIT_USAGE, "--to, --transport and --old-serial need --via");
    if (args.wait && args.timeout && !number_parse(args.timeout, TIMEOUT_MAX_S, &args.timeout_s))
        die(EXIT_USAGE, "--timeout takes seconds");
    enum exit_code code = row->run(&args);
    json_decref(args.body);
    json_decref(args.query);
    json_decref(args.given);
    return (int)code;
}
