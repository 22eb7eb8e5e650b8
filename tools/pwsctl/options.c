#include "tools/pwsctl/options.h"

#include <getopt.h>

#include "base/words.h"
#include "lib/config/text_file.h"
#include "lib/json/describe.h"
#include "tools/pwsctl/exit.h"
#include "tools/pwsctl/fields.h"
#include "tools/pwsctl/usage.h"

/* What an option does. */
enum action {
    FIELD,       /* sets a field of the body to its value */
    FIELD_TRUE,  /* sets one to true */
    FIELD_FALSE, /* sets one to false */
    FIELD_LIST,  /* adds its value to a list in the body */
    FIELD_ITEM,  /* adds {"option": its name, "value": its value} to a list that several share */
    FIELD_FILE,  /* sets a field to the text of the file that it names */
    SHAPES,      /* sets a field of the shapes to its value */
    SHAPES_LIST, /* adds its value to a list in the shapes */
    AREA_ALL,    /* makes the area every cell */
    AREA_LIST,   /* adds its value to a list in the area */
    QUERY,       /* sets a query parameter */
    MEMBER_TEXT, /* sets a member of struct arguments to its value */
    MEMBER_TRUE  /* sets one to true */
};

#define MEMBER(member) NULL, offsetof(struct arguments, member)
static const struct option_row {
    const char *name;
    unsigned groups;
    enum action action;
    const char *key; /* of the field, list or parameter */
    size_t offset;   /* of the member */
} option_rows[] = {
    {"url", ANY, MEMBER_TEXT, MEMBER(url)},
    {"token-file", ANY, MEMBER_TEXT, MEMBER(token_file)},
    {"ca-file", ANY, MEMBER_TEXT, MEMBER(ca_file)},
    {"json", ANY, MEMBER_TRUE, MEMBER(json)},
    {"all", AREA, AREA_ALL, NULL, 0},
    {"cell", AREA | CAPTURE, AREA_LIST, "cells", 0},
    {"node", AREA | NODE, AREA_LIST, "nodes", 0},
    {"sai", AREA, AREA_LIST, "sais", 0},
    {"lac", AREA, AREA_LIST, "lacs", 0},
    {"tai", AREA, AREA_LIST, "tais", 0},
    {"ecgi", AREA, AREA_LIST, "ecgis", 0},
    {"emergency-area", AREA, AREA_LIST, "emergency_areas", 0},
    {"message-id", MESSAGE_ID, FIELD, "message_id", 0},
    {"serial", SERIAL, FIELD, "serial", 0},
    {"type", CONTENT, FIELD, "warning_type", 0},
    {"no-alert", SENDING, FIELD_FALSE, "alert", 0},
    {"no-popup", SENDING, FIELD_FALSE, "popup", 0},
    {"text", CONTENT, FIELD, "text", 0},
    {"text-file", CONTENT, FIELD_FILE, "text", 0},
    {"period", CONTENT, FIELD, "period_s", 0},
    {"broadcasts", CONTENT, FIELD, "broadcasts", 0},
    {"category", SENDING, FIELD, "category", 0},
    {"no-concurrent", SENDING, FIELD_FALSE, "concurrent", 0},
    {"security", SENDING, FIELD, "security", 0},
    {"dcs", SENDING, FIELD, "dcs", 0},
    {"page", SENDING, FIELD_LIST, "pages", 0},
    {"content", SENDING, FIELD, "content", 0},
    {"coordinates", SENDING, FIELD, "coordinates", 0},
    {"dry-run", SENDING, FIELD_TRUE, "dry_run", 0},
    {"wait", WAIT, MEMBER_TRUE, MEMBER(wait)},
    {"timeout", WAIT, MEMBER_TEXT, MEMBER(timeout)},
    {"via", VIA, MEMBER_TEXT, MEMBER(cbc_protocol)},
    {"to", VIA, MEMBER_TEXT, MEMBER(cbc_address)},
    {"transport", VIA, MEMBER_TEXT, MEMBER(transport)},
    {"old-serial", OLD_SERIAL, MEMBER_TEXT, MEMBER(old_serial)},
    {"search", FILTER, QUERY, "search", 0},
    {"rat", FILTER, QUERY, "rat", 0},
    {"state", STATE, QUERY, "state", 0},
    {"limit", HISTORY, QUERY, "limit", 0},
    {"seconds", CAPTURE, QUERY, "seconds", 0},
    {"output", CAPTURE, MEMBER_TEXT, MEMBER(output)},
    /* The rows above are those of release 0.1.0: see FIRST_RELEASE_ROWS. */
    {"language", CONTENT, FIELD, "language", 0},
    {"replace-look-alikes", SENDING, FIELD_TRUE, "replace_look_alikes", 0},
    {"polygon", SENDING, SHAPES_LIST, "polygons", 0},
    {"circle", SENDING, SHAPES_LIST, "circles", 0},
    {"max-wait", SENDING, SHAPES, "max_wait_s", 0},
    {"strict", STRICT, MEMBER_TRUE, MEMBER(strict)},
    {"after", HISTORY | EXPECT, QUERY, "after", 0},
    {"last-number", HISTORY, MEMBER_TRUE, MEMBER(last_number)},
    {"within", EXPECT, MEMBER_TEXT, MEMBER(within)},
    {"stop-all", STOP_ALL, FIELD_TRUE, "stop_all", 0},
    {"interface", SOURCE, FIELD, "interface", 0},
    {"listener", SOURCE, FIELD, "listener", 0},
    {"peer", SOURCE, FIELD, "peer", 0},
    {"procedure", PROCEDURE, FIELD, "procedure", 0},
    {"times", RULE, FIELD, "times", 0},
    {"expires", RULE, FIELD, "expires_s", 0},
    {"act", RULE, FIELD_TRUE, "act", 0},
    {"no-act", RULE, FIELD_FALSE, "act", 0},
    {"part", RULE, FIELD, "part", 0},
    {"delay-ms", RULE, FIELD, "delay_ms", 0},
    {"cause", RULE, FIELD, "cause", 0},
    {"area", RULE, FIELD_LIST, "areas", 0},
    {"unknown-tai", RULE, FIELD_LIST, "unknown_tais", 0},
    {"missing-ie", RULE, FIELD_ITEM, "diagnostics", 0},
    {"not-understood-ie", RULE, FIELD_ITEM, "diagnostics", 0},
    {"add-ie", RULE, FIELD_ITEM, "ies", 0},
    {"replace-ie", RULE, FIELD_ITEM, "ies", 0},
    {"omit-ie", RULE, FIELD_ITEM, "ies", 0},
    {"lose-data", RESTART, FIELD_TRUE, "lose_data", 0},
};

/* An abbreviation that fits just one of these first rows means that row, whatever has come since.
 */
#define FIRST_RELEASE_ROWS 41
#define ROWS_END (option_rows + COUNT(option_rows))
#define FIRST_ROW_CODE 256 /* what getopt_long() returns for the first row */

static void append(json_t *object, const char *key, json_t *value)
{
    if (!json_object_get(object, key))
        SET(object, key, json_array());
    json_array_append_new(json_object_get(object, key), value);
}

/* The object at this key, which is made if it is not there yet. */
static json_t *object_at(json_t *body, const char *key)
{
    if (!json_object_get(body, key))
        SET(body, key, json_object());
    return json_object_get(body, key);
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

/* NULL if the option takes no value. */
static json_t *value_as_json(const struct option_row *row, const char *value)
{
    if (!value)
        return NULL;
    json_t *text = row->action == FIELD_FILE ? text_of_file(value) : json_string(value);
    if (!text)
        die(EXIT_USAGE, "the value of --%s is not UTF-8", row->name);
    return text;
}

/* The area is either the text "all" or an object with lists. */
static void add_to_area(json_t *body, const struct option_row *row, json_t *text)
{
    json_t *area = json_object_get(body, "area");
    bool is_all = row->action == AREA_ALL;
    if (area && json_is_string(area) != is_all)
        die(EXIT_USAGE, "--all cannot go with another area");
    if (is_all)
        SET(body, "area", json_string("all"));
    else
        append(object_at(body, "area"), row->key, text);
}

static void apply(struct arguments *args, const struct option_row *row, const char *value)
{
    void *member = (char *)args + row->offset;
    switch (row->action) {
    case FIELD:
    case FIELD_FILE:
        SET(args->body, row->key, value_as_json(row, value));
        break;
    case FIELD_TRUE:
    case FIELD_FALSE:
        SET(args->body, row->key, json_boolean(row->action == FIELD_TRUE));
        break;
    case FIELD_LIST:
        append(args->body, row->key, value_as_json(row, value));
        break;
    case FIELD_ITEM:
        append(args->body, row->key,
               json_pack("{ss so}", "option", row->name, "value", value_as_json(row, value)));
        break;
    case SHAPES:
        SET(object_at(args->body, "shapes"), row->key, value_as_json(row, value));
        break;
    case SHAPES_LIST:
        append(object_at(args->body, "shapes"), row->key, value_as_json(row, value));
        break;
    case AREA_ALL:
    case AREA_LIST:
        add_to_area(args->body, row, value_as_json(row, value));
        break;
    case QUERY:
        SET(args->query, row->key, value_as_json(row, value));
        break;
    case MEMBER_TEXT:
        *(const char **)member = value;
        break;
    case MEMBER_TRUE:
        *(bool *)member = true;
        break;
    }
}

static const struct option_row *row_named(const char *name)
{
    for (const struct option_row *row = option_rows; row < ROWS_END; row++)
        if (strcmp(row->name, name) == 0)
            return row;
    return NULL;
}

static bool takes_value(const struct option_row *row)
{
    enum action a = row->action;
    return a != FIELD_TRUE && a != FIELD_FALSE && a != AREA_ALL && a != MEMBER_TRUE;
}

/* The table for getopt_long(). It owns the names. */
struct long_options {
    struct option *items;
    size_t count, capacity;
};

static void add_long_option(struct long_options *options, const char *name, size_t length,
                            bool has_value, int code)
{
    options->items =
        grow(options->items, &options->capacity, options->count + 2, sizeof *options->items);
    options->items[options->count++] =
        (struct option){must(strndup(name, length)), has_value, NULL, code};
    options->items[options->count] = (struct option){0};
}

static size_t count_starting_with(const char *prefix, size_t length, size_t rows)
{
    size_t count = 0;
    for (size_t i = 0; i < rows; i++)
        count += strncmp(option_rows[i].name, prefix, length) == 0;
    return count;
}

static struct long_options list_long_options(void)
{
    struct long_options options = {0};
    add_long_option(&options, "help", SIZE_MAX, false, 'h');
    add_long_option(&options, "version", SIZE_MAX, false, 'V');
    for (size_t i = 0; i < COUNT(option_rows); i++) {
        const char *name = option_rows[i].name;
        for (size_t length = 1; length <= strlen(name); length++) {
            bool is_old_abbreviation = i < FIRST_RELEASE_ROWS &&
                                       count_starting_with(name, length, FIRST_RELEASE_ROWS) == 1 &&
                                       count_starting_with(name, length, COUNT(option_rows)) > 1;
            if (is_old_abbreviation || !name[length])
                add_long_option(&options, name, length, takes_value(&option_rows[i]),
                                FIRST_ROW_CODE + (int)i);
        }
    }
    return options;
}

void options_parse(struct arguments *args, int argc, char **argv)
{
    struct long_options options = list_long_options();
    for (int code; (code = getopt_long(argc, argv, "ho:", options.items, NULL)) != -1;) {
        if (code == 'h' || code == 'V')
            exit(fputs(code == 'h' ? usage : "pwsctl " PWSD_VERSION "\n", stdout) < 0);
        if (code == '?')
            die(EXIT_USAGE, "wrong usage");
        const struct option_row *row =
            code == 'o' ? row_named("output") : &option_rows[code - FIRST_ROW_CODE];
        SET_NUMBER(args->given, row->name, number_of(args->given, row->name) + 1);
        apply(args, row, takes_value(row) ? optarg : NULL);
    }
    for (size_t i = 0; i < options.count; i++)
        free((void *)options.items[i].name);
    free(options.items);
}

void options_allow(const struct arguments *args, const char *command, unsigned groups)
{
    for (const struct option_row *row = option_rows; row < ROWS_END; row++)
        if (number_of(args->given, row->name) && !(row->groups & (groups | ANY)))
            die(EXIT_USAGE, "%s does not take --%s", command, row->name);
}

static bool may_be_repeated(const struct option_row *row)
{
    enum action a = row->action;
    return row->groups == ANY || a == FIELD_LIST || a == FIELD_ITEM || a == SHAPES_LIST ||
           a == AREA_LIST;
}

void options_refuse_repeats(const struct arguments *args)
{
    for (const struct option_row *row = option_rows; row < ROWS_END; row++) {
        if (!number_of(args->given, row->name) || may_be_repeated(row))
            continue;
        if (number_of(args->given, row->name) > 1 && takes_value(row))
            die(EXIT_USAGE, "--%s is given more than once", row->name);
        for (const struct option_row *other = option_rows; other < row; other++)
            if (number_of(args->given, other->name) && row->key && other->key &&
                strcmp(row->key, other->key) == 0)
                die(EXIT_USAGE, "--%s cannot go with --%s", row->name, other->name);
    }
}

const char *option_for_field(const char *key)
{
    for (const struct option_row *row = option_rows; row < ROWS_END; row++)
        if (row->key && strcmp(row->key, key) == 0)
            return row->name;
    return NULL;
}
