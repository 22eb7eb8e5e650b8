#include "lib/config/table.h"

#include <csv.h>

#include "base/suggestion.h"
#include "base/words.h"

#define FIELDS_MAX 256
#define TITLE_LINES_MAX 50
#define IGNORED (-1)

struct reader {
    struct table *table;
    struct problem *problem;
    bool failed, in_row;
    char *fields[FIELDS_MAX];
    size_t count;
    int column_of[FIELDS_MAX];
    size_t header_count;
    void (*on_row)(struct reader *reader);
};

static void clear_fields(struct reader *r)
{
    while (r->count > 0)
        free(r->fields[--r->count]);
}

/* A spreadsheet keeps a cell from becoming a number or a date with 'text or ="text". */
static char *plain(char *text)
{
    size_t size = strlen(text = trim(text));
    if (size >= 3 && strncmp(text, "=\"", 2) == 0 && text[size - 1] == '"') {
        text[size - 1] = '\0';
        return trim(text + 2);
    }
    return text + (text[0] == '\'' && text[1] >= '0' && text[1] <= '9');
}

static void on_field(void *data, size_t size, void *user)
{
    struct reader *r = user;
    if (r->count == FIELDS_MAX)
        return;
    char *field = r->fields[r->count++] = must(strndup(size ? data : "", size));
    const char *value = plain(field);
    memmove(field, value, strlen(value) + 1);
}

static void on_row_end(int terminator, void *user)
{
    struct reader *r = user;
    if (!r->failed)
        r->on_row(r);
    clear_fields(r);
    r->in_row = false;
}

static int column_named(const struct table *table, const char *heading)
{
    for (size_t column = 0; column < table->column_count; column++)
        for (const char *const *name = table->headings[column]; *name; name++)
            if (same_word(*name, heading))
                return (int)column;
    return IGNORED;
}

static size_t known_headings(const struct reader *r)
{
    size_t known = 0;
    for (size_t i = 0; i < r->count; i++)
        known += column_named(r->table, r->fields[i]) != IGNORED;
    return known;
}

static bool is_proper_name(const struct reader *r, size_t field)
{
    return same_word(r->fields[field], r->table->headings[r->column_of[field]][0]);
}

/* Of two headings for one column, its proper name wins over another. */
static void map_heading(struct reader *r, size_t field)
{
    struct table *table = r->table;
    int column = r->column_of[field] = column_named(table, r->fields[field]);
    if (column == IGNORED) {
        struct suggestion suggestion = {.word = r->fields[field]};
        for (size_t i = 0; i < table->column_count && strlen(suggestion.word) > 3; i++)
            suggest(&suggestion, table->headings[i][0]);
        if (suggestion.best)
            table->misspelt(table->user, suggestion.word, suggestion.best);
        return;
    }
    for (size_t earlier = 0; earlier < field && r->column_of[field] == column; earlier++) {
        if (r->column_of[earlier] != column)
            continue;
        if (is_proper_name(r, earlier) == is_proper_name(r, field))
            r->failed = !fail(r->problem, "the columns \"%s\" and \"%s\" mean the same",
                              r->fields[earlier], r->fields[field]);
        r->column_of[is_proper_name(r, earlier) ? field : earlier] = IGNORED;
    }
    table->present |= 1U << column;
}

static void try_header(struct reader *r)
{
    if (known_headings(r) < 3 || r->fields[0][0] == '#')
        return;
    r->header_count = r->count;
    for (size_t i = 0; i < r->count; i++)
        map_heading(r, i);
}

static void take_row(struct reader *r)
{
    char empty[] = "", *cells[TABLE_COLUMNS_MAX];
    bool blank = true;
    for (size_t i = 0; i < TABLE_COLUMNS_MAX; i++)
        cells[i] = empty;
    if (r->count == 0 || r->fields[0][0] == '#' ||
        known_headings(r) >= 3) /* or a repeated header */
        return;
    for (size_t i = 0; i < r->count; i++) {
        if (i >= r->header_count && r->fields[i][0]) {
            r->failed = !fail(r->problem, "the row has more cells than the header; quote any cell "
                                          "that holds the delimiter");
            return;
        }
        if (i < r->header_count && r->column_of[i] != IGNORED) {
            cells[r->column_of[i]] = r->fields[i];
            blank &= !r->fields[i][0];
        }
    }
    r->failed = !blank && !r->table->row(r->table->user, cells, r->problem);
}

static size_t line_size(const char *text)
{
    const char *end = strchrnul(text, '\n');
    return (size_t)(end - text) + (*end != '\0');
}

/* Parses line by line, to know each row's line. */
static void parse(struct reader *r, const char *text, size_t size, char delimiter)
{
    struct csv_parser csv;
    csv_init(&csv, CSV_REPALL_NL);
    csv_set_delim(&csv, (unsigned char)delimiter);
    unsigned line = r->table->line;
    for (const char *end = text + size; text < end && !r->failed; text += line_size(text), line++) {
        if (!r->in_row)
            r->table->line = line;
        r->in_row = true;
        csv_parse(&csv, text, line_size(text), on_field, on_row_end, r);
    }
    csv_set_opts(&csv, CSV_STRICT | CSV_STRICT_FINI);
    if (csv_fini(&csv, on_field, on_row_end, r) != 0 && !r->failed && r->on_row == take_row)
        r->failed = !fail(r->problem, "a quotation mark is never closed");
    csv_free(&csv);
    clear_fields(r);
    r->in_row = false;
}

bool table_parse(struct table *table, const char *text, struct problem *problem)
{
    struct reader r = {.table = table, .problem = problem, .on_row = try_header};
    for (table->line = 1; *text && table->line <= TITLE_LINES_MAX; table->line++) {
        size_t size = line_size(text);
        for (const char *delimiter = ",;\t|"; *delimiter; delimiter++) {
            parse(&r, text, size, *delimiter);
            if (r.failed)
                return false;
            if (!r.header_count)
                continue;
            table->line++;
            r.on_row = take_row;
            parse(&r, text + size, strlen(text + size), *delimiter);
            return !r.failed;
        }
        text += size;
    }
    table->line = 1;
    return fail(problem, "no header row with columns such as %s, %s and %s", table->headings[0][0],
                table->headings[1][0], table->headings[2][0]);
}
