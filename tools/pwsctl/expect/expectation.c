#include "tools/pwsctl/expect/expectation.h"

#include <ctype.h>

#include "base/parse.h"
#include "base/words.h"
#include "proto/cbs/pasted.h"
#include "proto/cbs/scheme.h"
#include "tools/pwsctl/exit.h"
#include "tools/pwsctl/fields.h"
#include "tools/pwsctl/options.h"

#define DEFAULT_WITHIN_S 10
#define WITHIN_MAX_S 86400
#define WARNING_TYPE_MAX 127

static const char *const kind_names[] = {"write", "kill", "reload", "retry", "silence", NULL};

/* -1 if the option was not given. */
static int read_choice(const struct arguments *args, const char *key, const char *const *choices,
                       const char *in_words)
{
    const char *text = string_of(args->body, key);
    int choice = text ? find_choice(choices, text) : -1;
    if (text && choice < 0)
        die(EXIT_USAGE, "--%s takes %s", option_for_field(key), in_words);
    return choice;
}

static int64_t read_number(const char *text, const char *option, uint32_t max)
{
    uint32_t number;
    if (!text)
        return ANY_NUMBER;
    if (!number_parse(text, max, &number))
        die(EXIT_USAGE, "--%s takes a whole number up to %u", option, max);
    return number;
}

static int64_t read_field(const struct arguments *args, const char *key, uint32_t max)
{
    return read_number(string_of(args->body, key), option_for_field(key), max);
}

static int64_t read_within_us(const char *text)
{
    if (!text)
        return DEFAULT_WITHIN_S * SECOND_US;
    char *end;
    double seconds = strtod(text, &end);
    if (end == text || *end || !(seconds >= 0 && seconds <= WITHIN_MAX_S))
        die(EXIT_USAGE, "--within takes seconds up to %d, such as 5 or 0.5", WITHIN_MAX_S);
    return (int64_t)(seconds * SECOND_US);
}

static int64_t read_type(const char *text)
{
    uint32_t number;
    if (!text)
        return ANY_NUMBER;
    if (same_word(text, "none"))
        return NO_PRIMARY;
    for (int type = 0; type < WARNING_TYPES; type++)
        if (same_word(warning_type_names[type], text))
            return type;
    if (!number_parse(text, WARNING_TYPE_MAX, &number))
        die(EXIT_USAGE, "--type takes earthquake, tsunami, earthquake_and_tsunami, test, other, "
                        "none or a number up to 127");
    return number;
}

static const char *read_language(const char *text)
{
    if (!text || !*text)
        return text;
    char code[LANGUAGE_SIZE] = {(char)tolower((unsigned char)text[0]),
                                (char)tolower((unsigned char)text[1])};
    if (strlen(text) != LANGUAGE_SIZE - 1 || !is_iso_639_1(code))
        die(EXIT_USAGE, "--language takes a two-letter code of ISO 639-1, or '' for none");
    return text;
}

static enum event_kind read_request_kind(const struct arguments *args, enum expectation_kind kind)
{
    static const char *const procedures[] = {"write", "kill", NULL};
    int procedure = read_choice(args, "procedure", procedures, "write or kill here");
    if (kind == EXPECT_WRITE || kind == EXPECT_RELOAD)
        return EVENT_WRITE;
    if (json_object_get(args->body, "stop_all"))
        return EVENT_STOP_ALL;
    if (kind == EXPECT_KILL)
        return EVENT_KILL;
    if (procedure < 0)
        return EVENT_NONE;
    return procedure == 0 ? EVENT_WRITE : EVENT_KILL;
}

/* An option that could not change the result is refused, as its user believes that it is checked.
 */
static void refuse_idle_options(const struct expectation *e, const struct arguments *args)
{
    const unsigned common = EXPECT | SOURCE | AREA, of_write = IDENTITY | OLD_SERIAL | CONTENT;
    const unsigned groups[] = {[EXPECT_WRITE] = of_write | STRICT,
                               [EXPECT_KILL] = IDENTITY | STOP_ALL | STRICT,
                               [EXPECT_RELOAD] = of_write | STRICT,
                               [EXPECT_RETRY] = of_write | PROCEDURE | STOP_ALL | STRICT,
                               [EXPECT_SILENCE] = of_write | PROCEDURE};
    char command[32];
    snprintf(command, sizeof command, "expect %s", e->name);
    options_allow(args, command, common | groups[e->kind]);
    options_refuse_repeats(args);
    if (e->request_kind == EVENT_STOP_ALL)
        options_allow(args, "--stop-all", common | STOP_ALL | STRICT);
    if (e->request_kind == EVENT_KILL)
        options_allow(args, "a kill", common | IDENTITY | PROCEDURE | STRICT);
}

static bool is_on(const struct expectation *e, const char *interface)
{
    return e->interface && strcmp(e->interface, interface) == 0;
}

static void refuse_what_cannot_come(const struct expectation *e)
{
    bool is_rest = is_on(e, "rest");
    if (is_rest && (e->kind == EXPECT_RELOAD || e->kind == EXPECT_RETRY))
        die(EXIT_USAGE, "expect %s is for a CBC or an MME, not --interface rest", e->name);
    if (is_rest && e->listener)
        die(EXIT_USAGE, "--listener cannot go with --interface rest");
    if (is_rest && e->kind == EXPECT_KILL && e->area.given)
        die(EXIT_USAGE, "expect kill takes no area with --interface rest");
    if (e->old_serial != ANY_NUMBER && e->interface && !is_on(e, "sabp"))
        die(EXIT_USAGE, "--old-serial is only on --interface sabp");
    if (e->kind == EXPECT_SILENCE && e->within_us == 0 && e->after_number == ANY_NUMBER)
        die(EXIT_USAGE, "a silence --within 0 needs --after, or it could not fail");
}

/* "area.tais[0] must be ..." is about a --tai. */
static _Noreturn void refuse_area(const struct refusal *refusal)
{
    char key[FIELD_PATH_SIZE] = "";
    sscanf(refusal->field, "area.%95[a-z_]", key);
    const char *option = option_for_field(key);
    if (!option)
        die(EXIT_USAGE, "%s", refusal->problem.text);
    die(EXIT_USAGE, "--%s%s", option, refusal->problem.text + strlen(refusal->field));
}

void expectation_parse(struct expectation *e, const struct arguments *args)
{
    static const char *const interfaces[] = {"sabp", "sbcap", "s1ap", "rest", NULL};
    int kind = args->operand ? find_choice(kind_names, args->operand) : -1;
    if (kind < 0)
        die(EXIT_USAGE, "expect takes write, kill, reload, retry or silence");
    *e = (struct expectation){.kind = (enum expectation_kind)kind,
                              .name = kind_names[kind],
                              .request_kind = read_request_kind(args, (enum expectation_kind)kind)};
    refuse_idle_options(e, args);
    int interface = read_choice(args, "interface", interfaces, "sabp, sbcap, s1ap or rest");
    e->interface = interface < 0 ? NULL : interfaces[interface];
    e->listener = string_of(args->body, "listener");
    e->peer = string_of(args->body, "peer");
    e->after_number = read_number(string_of(args->query, "after"), "after", UINT32_MAX);
    e->within_us = read_within_us(args->within);
    e->message_id = read_field(args, "message_id", UINT16_MAX);
    e->serial = read_field(args, "serial", UINT16_MAX);
    e->old_serial = read_number(args->old_serial, "old-serial", UINT16_MAX);
    e->type = read_type(string_of(args->body, "warning_type"));
    e->period_s = read_field(args, "period_s", PERIOD_MAX_S);
    e->broadcasts = read_field(args, "broadcasts", UINT16_MAX);
    e->text = string_of(args->body, "text") ? compose_accents(string_of(args->body, "text")) : NULL;
    e->language = read_language(string_of(args->body, "language"));
    struct refusal refusal;
    if (!selection_parse(&e->area, json_object_get(args->body, "area"), &refusal))
        refuse_area(&refusal);
    refuse_what_cannot_come(e);
}

void expectation_find_cells(struct expectation *e, const struct arguments *args,
                            const struct cell_map *map)
{
    e->cells = cells_in_selection(map, &e->area);
    e->fits_umts = cell_sets_overlap(&e->cells, &map->umts);
    e->fits_lte = cell_sets_overlap(&e->cells, &map->lte);
    for (struct selector *s = e->area.selectors; s < e->area.selectors + e->area.count; s++) {
        struct cell_set part =
            cells_in_selection(map, &(struct selection){.selectors = s, .count = 1});
        const char *key = selector_keys[s->kind];
        const json_t *given = json_object_get(json_object_get(args->body, "area"), key);
        if (cell_set_size(&part) == 0)
            die(EXIT_REFUSED, "--%s \"%s\" matches no cell", option_for_field(key),
                json_string_value(json_array_get(given, s->index)));
        e->fits_umts &= cell_sets_overlap(&part, &map->umts);
        e->fits_lte &= cell_sets_overlap(&part, &map->lte);
        cell_set_free(&part);
    }
    if (e->kind != EXPECT_SILENCE && !is_on(e, "rest") && !e->fits_umts && !e->fits_lte)
        die(EXIT_USAGE, "no one request addresses both UMTS and LTE cells; expect each in turn");
    const struct cell_set *radio = is_on(e, "sabp") ? &map->umts : &map->lte;
    if (e->interface && !is_on(e, "rest") && !cell_sets_overlap(&e->cells, radio))
        die(EXIT_USAGE, "--interface %s reaches no cell of this area", e->interface);
}

/* As with `send --via`, --all or an emergency area stands for its cells of the request's radio. */
struct cell_set expectation_cells_for(const struct expectation *e, const struct event *event,
                                      const struct cell_map *map)
{
    struct cell_set cells = cell_set_copy(&e->cells);
    bool is_umts = event_is_on(event, "sabp");
    if (!event_is_on(event, "rest") && (is_umts ? e->fits_umts : e->fits_lte))
        cell_set_intersect(&cells, is_umts ? &map->umts : &map->lte);
    return cells;
}

void expectation_free(struct expectation *e)
{
    free(e->text);
    free(e->area.selectors);
    cell_set_free(&e->cells);
}
