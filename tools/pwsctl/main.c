/* The command line. */
#include <getopt.h>
#include <stdarg.h>

#include "lib/config/text_file.h"
#include "tools/pwsctl/pwsctl.h"

#define DEFAULT_TIMEOUT_S 60
#define TIMEOUT_MAX_S 86400

static const char usage[] =
    "Usage: pwsctl [OPTION]... COMMAND [ARGUMENT]\n\n"
    "  status | peers | reload\n"
    "  cells | nodes    [--search TEXT] [--rat umts|lte] [--state STATE]\n"
    "  send             AREA WARNING [--dry-run] [--wait [--timeout S]] [CBC]\n"
    "  replace ID       [AREA] WARNING [--dry-run] [--wait [--timeout S]]\n"
    "  kill ID          or: kill --message-id N --serial N AREA CBC\n"
    "  list [--state STATE] | show ID | report ID [--wait] | history [--limit N] | watch\n"
    "  capture ID       [--cell NAME] [-o FILE], or: capture --cell NAME [--seconds S] [-o FILE]\n"
    "  lock CELL | unlock CELL | reset AREA\n\n"
    "AREA     --all, or any of these, repeated: --cell NAME  --node NAME  --sai 001-01-1-2\n"
    "         --lac 1  --tai 001-01-1  --ecgi 001-01-0x19B01  --emergency-area 0xA1\n"
    "WARNING  --type earthquake|tsunami|earthquake_and_tsunami|test|other  --no-alert  --no-popup\n"
    "         --text TEXT  --text-file FILE  --period S  --broadcasts N (0: until killed)\n"
    "         --message-id N  --serial N  --category normal|high|background  --no-concurrent\n"
    "         --security HEX  --dcs N with --page HEX... or --content HEX  --coordinates HEX\n"
    "CBC      --via sabp|sbcap [--to ADDRESS] [--transport auto|kernel|udp] [--old-serial N]\n\n"
    "  --url URL          default $PWSD_URL, or http://127.0.0.1:8080\n"
    "  --token-file FILE  default $PWSD_TOKEN_FILE\n"
    "  --ca-file FILE     the certificate to trust for https\n"
    "  --strict           send, replace, kill, show, report, history: fail on a finding\n"
    "  --json, --help, --version\n\n"
    "Exit status: 0 done, 1 refused in whole or part, 2 wrong usage, 3 unreachable,\n"
    "4 a phone was missed or late, 5 delivery is not confirmed,\n"
    "6 with --strict, a finding of severity error or warning.\n";

/* Each command takes the options of some groups. */
enum group {
    ANY = 1,
    AREA = 2,
    WARNING = 4,
    IDENTITY = 8,
    CBC = 16,
    WAIT = 32,
    FILTER = 64,
    STATE = 128,
    CAPTURE = 256,
    LIMIT = 512,
    STRICT = 1024
};
enum action {
    FIELD,
    FIELD_TRUE,
    FIELD_FALSE,
    FIELD_LIST,
    FIELD_FILE,
    AREA_ALL,
    AREA_LIST,
    QUERY,
    TEXT,
    FLAG
};

#define AT(member) NULL, offsetof(struct invocation, member)
static const struct setting {
    const char *name;
    unsigned groups;
    enum action action;
    const char *key;
    size_t offset;
} settings[] = {
    {"url", ANY, TEXT, AT(url)},
    {"token-file", ANY, TEXT, AT(token_file)},
    {"ca-file", ANY, TEXT, AT(ca_file)},
    {"json", ANY, FLAG, AT(json)},
    {"all", AREA, AREA_ALL, NULL, 0},
    {"cell", AREA | CAPTURE, AREA_LIST, "cells", 0},
    {"node", AREA, AREA_LIST, "nodes", 0},
    {"sai", AREA, AREA_LIST, "sais", 0},
    {"lac", AREA, AREA_LIST, "lacs", 0},
    {"tai", AREA, AREA_LIST, "tais", 0},
    {"ecgi", AREA, AREA_LIST, "ecgis", 0},
    {"emergency-area", AREA, AREA_LIST, "emergency_areas", 0},
    {"message-id", IDENTITY, FIELD, "message_id", 0},
    {"serial", IDENTITY, FIELD, "serial", 0},
    {"type", WARNING, FIELD, "warning_type", 0},
    {"no-alert", WARNING, FIELD_FALSE, "alert", 0},
    {"no-popup", WARNING, FIELD_FALSE, "popup", 0},
    {"text", WARNING, FIELD, "text", 0},
    {"text-file", WARNING, FIELD_FILE, "text", 0},
    {"period", WARNING, FIELD, "period_s", 0},
    {"broadcasts", WARNING, FIELD, "broadcasts", 0},
    {"category", WARNING, FIELD, "category", 0},
    {"no-concurrent", WARNING, FIELD_FALSE, "concurrent", 0},
    {"security", WARNING, FIELD, "security", 0},
    {"dcs", WARNING, FIELD, "dcs", 0},
    {"page", WARNING, FIELD_LIST, "pages", 0},
    {"content", WARNING, FIELD, "content", 0},
    {"coordinates", WARNING, FIELD, "coordinates", 0},
    {"dry-run", WARNING, FIELD_TRUE, "dry_run", 0},
    {"wait", WAIT, FLAG, AT(wait)},
    {"timeout", WAIT, TEXT, AT(timeout)},
    {"strict", STRICT, FLAG, AT(strict)},
    {"via", CBC, TEXT, AT(via)},
    {"to", CBC, TEXT, AT(to)},
    {"transport", CBC, TEXT, AT(transport)},
    {"old-serial", CBC, TEXT, AT(old_serial)},
    {"search", FILTER, QUERY, "search", 0},
    {"rat", FILTER, QUERY, "rat", 0},
    {"state", STATE, QUERY, "state", 0},
    {"limit", LIMIT, QUERY, "limit", 0},
    {"seconds", CAPTURE, QUERY, "seconds", 0},
    {"output", CAPTURE, TEXT, AT(output)},
};

static const struct command_row {
    const char *name;
    command *run;
    unsigned groups;
    enum { NONE, OPTIONAL, REQUIRED } argument;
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
    {"history", run_history, LIMIT | STRICT, NONE},
    {"lock", run_lock, 0, REQUIRED},
    {"unlock", run_unlock, 0, REQUIRED},
    {"reset", run_reset, AREA, NONE},
    {"reload", run_reload, 0, NONE},
};

static void say(const char *ending, const char *format, va_list arguments)
{
    char text[1024];
    vsnprintf(text, sizeof text, format, arguments);
    fflush(stdout);
    fprintf(stderr, "pwsctl: %s%s\n", printable(text), ending);
}

void complain(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say("", format, arguments);
    va_end(arguments);
}

void die(enum exit_code code, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say(code == EXIT_USAGE ? " (see pwsctl --help)" : "", format, arguments);
    va_end(arguments);
    _Exit((int)code);
}

static void append(json_t *object, const char *key, json_t *value)
{
    if (!json_object_get(object, key))
        SET(object, key, json_array());
    json_array_append_new(json_object_get(object, key), value);
}

static json_t *text_of_file(const char *path)
{
    struct problem problem;
    struct octets raw = {0};
    if (!file_read(strcmp(path, "-") ? path : "/dev/stdin", 65536, &raw, &problem))
        die(EXIT_USAGE, "%s", problem.text);
    char *text = text_decode(raw, "UTF-8", &(bool){false}, &problem);
    if (!text)
        die(EXIT_USAGE, "%s: %s", path, problem.text);
    json_t *json = json_string(trim(text));
    free((void *)raw.data);
    free(text);
    return json;
}

static void apply(struct invocation *in, const struct setting *s, const char *value)
{
    json_t *area = json_object_get(in->body, "area");
    json_t *text = s->action == FIELD_FILE      ? text_of_file(value)
                   : value && s->action != TEXT ? json_string(value)
                                                : NULL;
    if (value && !text && s->action != TEXT)
        die(EXIT_USAGE, "the value of --%s is not UTF-8", s->name);
    if (area && (s->action == AREA_ALL || s->action == AREA_LIST) &&
        json_is_string(area) != (s->action == AREA_ALL))
        die(EXIT_USAGE, "--all cannot go with another area");
    if (s->action == AREA_LIST && !area)
        SET(in->body, "area", area = json_object());

    if (s->action == TEXT)
        *(const char **)((char *)in + s->offset) = value;
    else if (s->action == FLAG)
        *((bool *)in + s->offset) = true;
    else if (s->action == AREA_ALL)
        SET(in->body, "area", json_string("all"));
    else if (s->action == AREA_LIST || s->action == FIELD_LIST)
        append(s->action == AREA_LIST ? area : in->body, s->key, text);
    else
        SET(s->action == QUERY ? in->query : in->body, s->key,
            text ? text : json_boolean(s->action == FIELD_TRUE));
}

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

/* Marks the settings that were given. */
static void parse_options(struct invocation *in, int argc, char **argv, bool given[COUNT(settings)])
{
    enum { FIRST = 256 };
    struct option options[COUNT(settings) + 3] = {{"help", no_argument, NULL, 'h'},
                                                  {"version", no_argument, NULL, 'V'}};
    for (size_t i = 0; i < COUNT(settings); i++) {
        enum action a = settings[i].action;
        bool bare = a == FIELD_TRUE || a == FIELD_FALSE || a == AREA_ALL || a == FLAG;
        options[i + 2] = (struct option){settings[i].name, !bare, NULL, FIRST + (int)i};
    }
    for (int option; (option = getopt_long(argc, argv, "ho:", options, NULL)) != -1;) {
        if (option == 'h' || option == 'V')
            exit(fputs(option == 'h' ? usage : "pwsctl " PWSD_VERSION "\n", stdout) < 0);
        if (option == '?')
            die(EXIT_USAGE, "wrong usage");
        size_t index = option == 'o' ? COUNT(settings) - 1 : (size_t)(option - FIRST);
        given[index] = true;
        apply(in, &settings[index], options[index + 2].has_arg ? optarg : NULL);
    }
}

int main(int argc, char **argv)
{
    struct invocation in = {.body = json_object(),
                            .query = json_object(),
                            .timeout_s = DEFAULT_TIMEOUT_S,
                            .url = getenv("PWSD_URL"),
                            .token_file = getenv("PWSD_TOKEN_FILE")};
    bool given[COUNT(settings)] = {0};
    parse_options(&in, argc, argv, given);
    if (optind == argc)
        die(EXIT_USAGE, "no command");
    const struct command_row *row = find_command(argv[optind++]);
    in.argument = row->argument != NONE && optind < argc ? argv[optind++] : NULL;
    if (optind < argc)
        die(EXIT_USAGE, "%s does not take \"%s\"", row->name, argv[optind]);
    if (!in.argument && row->argument == REQUIRED)
        die(EXIT_USAGE, "%s needs an argument", row->name);
    for (size_t i = 0; i < COUNT(settings); i++)
        if (given[i] && !(settings[i].groups & (row->groups | ANY)))
            die(EXIT_USAGE, "%s does not take --%s", row->name, settings[i].name);
    if (!in.via && (in.to || in.transport || in.old_serial))
        die(EXIT_USAGE, "--to, --transport and --old-serial need --via");
    if (in.wait && in.timeout && !number_parse(in.timeout, TIMEOUT_MAX_S, &in.timeout_s))
        die(EXIT_USAGE, "--timeout takes seconds");
    enum exit_code code = row->run(&in);
    json_decref(in.body);
    json_decref(in.query);
    return (int)code;
}
