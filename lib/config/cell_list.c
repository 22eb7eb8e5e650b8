/* The rows of the cell list, and the rules between them. */
#include "lib/config/config.h"

#include "lib/config/table.h"
#include "lib/config/text_file.h"

enum column { NAME, RAT, NODE, PLMN, LAC, SAC, TAC, ECI, EMERGENCY_AREAS, PROFILE, COLUMNS };

#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})
static const char *const *const headings[COLUMNS] = {
    WORDS("name", "cell", "cell name"),
    WORDS("rat", "radio", "radio type", "technology"),
    WORDS("node", "node name"),
    WORDS("plmn", "plmn id", "mcc-mnc"),
    WORDS("lac"),
    WORDS("sac"),
    WORDS("tac"),
    WORDS("eci"),
    WORDS("emergency_areas", "emergency area", "emergency area ids", "eai"),
    WORDS("profile"),
};
static const char *const *const rat_words[] = {
    WORDS("umts", "3g", "wcdma", "utran", "utra", "hspa", "hspa+"),
    WORDS("lte", "4g", "eutran", "eutra", "lte-a", "lte-fdd", "lte-tdd", "td-lte")};
static const char *const *const no_value = WORDS("", "n/a", "#n/a", "na", "null", "none");

struct list {
    struct config *config;
    struct table table;
    unsigned *lines;
    size_t capacity, line_capacity;
};

static bool is_one_of(const char *const *words, const char *text)
{
    while (*words && !same_word(*words, text))
        words++;
    return *words;
}

static bool require(const struct list *list, char *cells[], enum column column,
                    struct problem *problem)
{
    if (!(list->table.present >> column & 1))
        return fail(problem, "this row needs a \"%s\" column, and the header has none",
                    headings[column][0]);
    return cells[column][0] || fail(problem, "%s is empty", headings[column][0]);
}

static bool take_name(const struct list *list, char *cells[], enum column column,
                      char name[NAME_SIZE], struct problem *problem)
{
    if (!require(list, cells, column, problem))
        return false;
    if (snprintf(name, NAME_SIZE, "%s", cells[column]) >= NAME_SIZE)
        return fail(problem, "%s is longer than %d octets", headings[column][0], NAME_SIZE - 1);
    return strcmp(printable(name), cells[column]) == 0 ||
           fail(problem, "%s \"%s\" has a control character", headings[column][0], name);
}

static bool parse_number(enum column column, char *text, uint32_t max, uint32_t *number,
                         struct problem *problem)
{
    /* "7.0" and "7,00" are 7. Three zeros could be a thousand, so those are refused. */
    char *mark = strpbrk(text, ".,");
    if (mark && (strcmp(mark + 1, "0") == 0 || strcmp(mark + 1, "00") == 0))
        *mark = '\0';
    if (number_parse(text, max, number))
        return true;
    return fail(problem, "%s \"%s\" is not a number from 0 to %u (decimal, or hex after 0x)%s",
                headings[column][0], text, max,
                strpbrk(text, ".,' ") ? "; format the column as text, without separators" : "");
}

static bool take_number(const struct list *list, char *cells[], enum column column, uint32_t max,
                        uint32_t *number, struct problem *problem)
{
    return require(list, cells, column, problem) &&
           parse_number(column, cells[column], max, number, problem);
}

static bool take_plmn(const struct list *list, char *cells[], uint32_t *plmn,
                      struct problem *problem)
{
    char *text = cells[PLMN], *dash = strstr(text, "\u2013"); /* a word processor's dash */
    if (dash) {
        *dash = '-';
        memmove(dash + 1, dash + 3, strlen(dash + 3) + 1);
    }
    if (!require(list, cells, PLMN, problem))
        return false;
    if (plmn_parse(text, plmn))
        return true;
    size_t digits = strspn(text, "0123456789");
    const char *cause = !text[digits] && digits < 5 ? "has lost its leading zeros"
                        : digits != 3 && strpbrk(text, "-/.")
                            ? "looks like a date that a spreadsheet made of it"
                            : "is not an MCC and an MNC";
    return fail(problem, "plmn \"%s\" %s; format the column as text and write 001-01 or 00101",
                text, cause);
}

static bool take_emergency_areas(char *text, struct cell_config *cell, struct problem *problem)
{
    char *rest;
    if (is_one_of(no_value, text))
        return true;
    if (strchr(text, ',') && !strchr(text, ' ') && !strcasestr(text, "0x"))
        return fail(
            problem,
            "emergency_areas \"%s\" could be one number or several; put spaces between them", text);
    for (char *word = strtok_r(text, " ,;|\n", &rest); word;
         word = strtok_r(NULL, " ,;|\n", &rest)) {
        uint32_t area, at = 0;
        if (!parse_number(EMERGENCY_AREAS, word, 0xffffff, &area, problem))
            return false;
        while (at < cell->emergency_area_count && cell->emergency_areas[at] != area)
            at++;
        if (at == CELL_EMERGENCY_AREAS_MAX)
            return fail(problem, "more than %d emergency areas", CELL_EMERGENCY_AREAS_MAX);
        cell->emergency_areas[at] = area;
        cell->emergency_area_count = MAX(cell->emergency_area_count, at + 1);
    }
    return true;
}

static bool take_identity(const struct list *list, char *cells[], struct cell_config *cell,
                          struct problem *problem)
{
    uint32_t plmn = 0, area = 0, code = 0;
    if (!take_plmn(list, cells, &plmn, problem))
        return false;
    if (cell->rat == RAT_LTE) {
        bool valid = take_number(list, cells, TAC, 0xffff, &area, problem) &&
                     take_number(list, cells, ECI, 0xfffffff, &code, problem);
        cell->tai = area_make(AREA_TAI, plmn, area);
        cell->id = area_make(AREA_ECGI, plmn, code);
        return valid;
    }
    if (!take_number(list, cells, LAC, 0xffff, &area, problem) ||
        !take_number(list, cells, SAC, 0xffff, &code, problem))
        return false;
    cell->id = area_make(AREA_SAI, plmn, area << 16 | code);
    return (area != 0 && area != 0xfffe) ||
           fail(problem, "lac %u is reserved (TS 25.419 9.2.11)", area);
}

static bool take_profile(const struct config *config, const char *name, struct cell_config *cell,
                         struct problem *problem)
{
    struct suggestion suggestion = {.word = name};
    while (cell->profile < config->profile_count &&
           strcasecmp(config->profiles[cell->profile].name, name) != 0)
        suggest(&suggestion, config->profiles[cell->profile++].name);
    if (cell->profile == config->profile_count) {
        if (!is_one_of(no_value, name))
            return fail_suggesting(problem, "the configuration has no profile", &suggestion);
        cell->profile = 0;
    }
    const struct profile *profile = &config->profiles[cell->profile];
    const char *conflict = profile_conflict(profile, cell->rat);
    return !conflict || fail(problem, "profile \"%s\": %s", profile->name, conflict);
}

static bool take_row(void *user, char *cells[], struct problem *problem)
{
    struct list *list = user;
    struct config *config = list->config;
    struct cell_config cell = {0};
    if (config->cell_count == CELLS_MAX)
        return fail(problem, "more than %d cells", CELLS_MAX);
    if (!take_name(list, cells, NAME, cell.name, problem) || !require(list, cells, RAT, problem))
        return false;
    cell.rat = is_one_of(rat_words[RAT_LTE], cells[RAT]) ? RAT_LTE : RAT_UMTS;
    if (!is_one_of(rat_words[cell.rat], cells[RAT]))
        return fail(problem, "rat \"%s\" is neither umts (3G, WCDMA) nor lte (4G)", cells[RAT]);
    if (!take_name(list, cells, NODE, cell.node, problem) ||
        !take_identity(list, cells, &cell, problem) ||
        !take_emergency_areas(cells[EMERGENCY_AREAS], &cell, problem) ||
        !take_profile(config, cells[PROFILE], &cell, problem))
        return false;
    config->cells = grow(config->cells, &list->capacity, config->cell_count + 1, sizeof cell);
    list->lines =
        grow(list->lines, &list->line_capacity, config->cell_count + 1, sizeof *list->lines);
    list->lines[config->cell_count] = list->table.line;
    config->cells[config->cell_count++] = cell;
    return true;
}

static void note_misspelt(void *user, const char *heading, const char *known)
{
    struct list *list = user;
    config_note(list->config, "%s:%u: the column \"%s\" is ignored; did you mean \"%s\"?",
                list->config->cells_path, list->table.line, heading, known);
}

static int compare_by(const struct cell_config *a, const struct cell_config *b, enum column column)
{
    if (column == ECI)
        return (a->id > b->id) - (a->id < b->id);
    return column == NAME ? strcmp(a->name, b->name) : strcmp(a->node, b->node);
}

static int compare_cells(const void *left, const void *right, void *column)
{
    const struct cell_config *a = *(struct cell_config *const *)left,
                             *b = *(struct cell_config *const *)right;
    int order = compare_by(a, b, *(enum column *)column);
    return order ? order : (a > b) - (a < b);
}

/* What is wrong with two cells that are neighbours in the order of `column`, or NULL. */
static const char *clash(const struct cell_config *a, const struct cell_config *b,
                         enum column column)
{
    bool equal = compare_by(a, b, column) == 0, same_enb = a->id >> 8 == b->id >> 8;
    if (column == NAME)
        return equal ? "has the same name as" : NULL;
    if (column == ECI && equal)
        return a->rat == RAT_LTE ? "has the same PLMN and ECI as"
                                 : "has the same PLMN, LAC and SAC as";
    if (column == ECI)
        return a->rat == RAT_LTE && same_enb && compare_by(a, b, NODE)
                   ? "is on another node, but has the same eNB id (the top 20 bits of eci) as"
                   : NULL;
    if (equal && a->rat != b->rat)
        return "has another radio type, but the same node as";
    return equal && a->rat == RAT_LTE && !same_enb
               ? "has another PLMN or eNB id (the top 20 bits of eci), but the same node as"
               : NULL;
}

static bool check_pairs(struct list *list, const struct cell_config **sorted, enum column column,
                        struct problem *problem)
{
    const struct config *config = list->config;
    qsort_r(sorted, config->cell_count, sizeof(struct cell_config *), compare_cells, &column);
    for (size_t i = 1, in_node = 1; i < config->cell_count; i++) {
        const struct cell_config *earlier = MIN(sorted[i - 1], sorted[i]),
                                 *later = MAX(sorted[i - 1], sorted[i]);
        const char *what = clash(earlier, later, column);
        list->table.line = list->lines[later - config->cells];
        if (what)
            return fail(problem, "cell \"%s\" %s cell \"%s\" on line %u", later->name, what,
                        earlier->name, list->lines[earlier - config->cells]);
        in_node = compare_by(earlier, later, NODE) ? 1 : in_node + 1;
        if (in_node > NODE_CELLS_MAX)
            return fail(problem, "node \"%s\" has more than %d cells", later->node, NODE_CELLS_MAX);
    }
    return true;
}

static bool check_list(struct list *list, struct problem *problem)
{
    const struct config *config = list->config;
    if (config->cell_count == 0)
        return fail(problem, "there are no cells under the header");
    const struct cell_config **sorted =
        new_zeroed(config->cell_count, sizeof(struct cell_config *));
    for (size_t i = 0; i < config->cell_count; i++)
        sorted[i] = &config->cells[i];
    bool valid = check_pairs(list, sorted, NAME, problem) &&
                 check_pairs(list, sorted, ECI, problem) &&
                 check_pairs(list, sorted, NODE, problem);
    free(sorted);
    return valid;
}

bool cell_list_parse(struct config *config, struct octets raw, struct problem *problem)
{
    bool guessed;
    char *text = text_decode(raw, config->cells_encoding, &guessed, problem);
    if (!text)
        return fail(problem, "%s: %s", config->cells_path, problem->text);
    if (guessed)
        config_note(config,
                    "%s is not UTF-8, and was read as Windows-1252; for another code page, set "
                    "cells_encoding in [daemon]",
                    config->cells_path);
    struct list list = {.config = config};
    list.table = (struct table){.headings = headings,
                                .column_count = COLUMNS,
                                .row = take_row,
                                .misspelt = note_misspelt,
                                .user = &list};
    bool valid = table_parse(&list.table, text, problem) && check_list(&list, problem);
    free(list.lines);
    free(text);
    return valid || fail(problem, "%s:%u: %s", config->cells_path, list.table.line, problem->text);
}

void cell_list_print(const struct config *config, FILE *out)
{
    char text[AREA_TEXT_SIZE];
    fprintf(out, "; %zu cells\n", config->cell_count);
    for (const struct cell_config *c = config->cells; c < config->cells + config->cell_count; c++) {
        fprintf(out, "; %s: %s, node %s, profile %s, %s %s", c->name, rat_names[c->rat], c->node,
                config->profiles[c->profile].name, c->rat == RAT_LTE ? "ECGI" : "SAI",
                area_format(c->id, text));
        if (c->rat == RAT_LTE)
            fprintf(out, ", TAI %s", area_format(c->tai, text));
        for (uint32_t i = 0; i < c->emergency_area_count; i++)
            fprintf(out, "%s 0x%06X", i ? "" : ", emergency areas", c->emergency_areas[i]);
        fputc('\n', out);
    }
}
