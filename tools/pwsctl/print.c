/* JSON for the terminal. Whatever a peer wrote is shown as text, never as control codes. */
#include "tools/pwsctl/pwsctl.h"

#include "proto/cbs/text.h"

#define COLUMNS_MAX 12
#define CELL_WIDTH_MAX 64
#define REFUSALS_SHOWN 10

void print_json(const json_t *json)
{
    json_dumpf(json, stdout, JSON_INDENT(2) | JSON_REAL_PRECISION(4));
    putchar('\n');
}

static void put_value(FILE *out, const char *key, const json_t *value)
{
    if (json_is_string(value))
        fputs(json_string_value(value), out);
    else if (json_is_integer(value))
        fprintf(out, strstr(key, "serial") ? "0x%04llx" : "%lld", json_integer_value(value));
    else if (json_is_real(value))
        fprintf(out, "%.0f%%", 100 * json_real_value(value));
    else if (json_is_boolean(value))
        fputs(json_is_true(value) ? "yes" : "no", out);
    else if (json_is_object(value) || json_array_size(value))
        json_dumpf(value, out, 0);
    else
        fputc('-', out);
}

const char *shown(const json_t *object, const char *key)
{
    static char text[CBS_TEXT_SIZE + 1];
    FILE *out = must(fmemopen(text, sizeof text - 1, "w"));
    text[0] = '\0';
    put_value(out, key, json_object_get(object, key));
    fclose(out);
    for (char *end = text; (end = strpbrk(end, "\r\n"));)
        *end = ' ';
    return printable(text);
}

/* The first of "key|other" that the row has. */
static const char *cell_text(const json_t *row, const char *keys)
{
    char key[32];
    const char *other = strchr(keys, '|');
    snprintf(key, sizeof key, "%.*s", (int)strcspn(keys, "|"), keys);
    return other && !json_object_get(row, key) ? shown(row, other + 1) : shown(row, key);
}

/* In characters, up to `most`, of which it gives the octets. */
static size_t width_of(const char *text, size_t most, int *octets)
{
    const char *end = text;
    size_t width = 0;
    for (; *end && width < most; width++)
        utf8_next(&end);
    *octets = (int)(end - text);
    return width;
}

static void put_table(const json_t *rows, const char *columns, bool with_findings)
{
    char *copy = must(strdup(columns)), *rest = copy, *headings[COLUMNS_MAX], *keys[COLUMNS_MAX];
    size_t widths[COLUMNS_MAX], count = 0;
    int octets;
    for (; rest && count < COLUMNS_MAX; count++) {
        keys[count] = strsep(&rest, " ");
        headings[count] = strsep(&keys[count], "=");
        widths[count] = strlen(headings[count]);
        for (size_t i = 0; i < json_array_size(rows); i++) {
            size_t width =
                width_of(cell_text(json_array_get(rows, i), keys[count]), CELL_WIDTH_MAX, &octets);
            widths[count] = MAX(widths[count], width);
        }
    }
    for (size_t line = 0; line <= json_array_size(rows); line++) {
        for (size_t i = 0; i < count; i++) {
            const char *text =
                line ? cell_text(json_array_get(rows, line - 1), keys[i]) : headings[i];
            bool last = i + 1 == count;
            size_t width = width_of(text, last ? 3 * CELL_WIDTH_MAX : CELL_WIDTH_MAX, &octets);
            printf("%.*s%s%*s", octets, text, last && text[octets] ? "..." : "",
                   last ? 0 : (int)(widths[i] - width + 2), "");
        }
        putchar('\n');
        if (line && with_findings)
            print_findings(stdout, "  ",
                           json_object_get(json_array_get(rows, line - 1), "findings"));
    }
    free(copy);
}

void print_table(const json_t *rows, const char *columns)
{
    put_table(rows, columns, false);
}

void print_table_with_findings(const json_t *rows, const char *columns)
{
    put_table(rows, columns, true);
}

void print_fields(const json_t *object, const char *keys)
{
    char *copy = must(strdup(keys));
    for (char *rest = copy, *key; (key = strsep(&rest, " "));)
        if (json_object_get(object, key) && !json_is_null(json_object_get(object, key)))
            printf("%-18s %s\n", key, shown(object, key));
    free(copy);
}

void print_remarks(FILE *out, const json_t *reply)
{
    const json_t *refused = json_object_get(reply, "refused");
    for (size_t i = 0; i < MIN(json_array_size(refused), REFUSALS_SHOWN); i++) {
        fprintf(out, "refused in %s: ", shown(json_array_get(refused, i), "name"));
        fprintf(out, "%s\n", shown(json_array_get(refused, i), "detail"));
    }
    if (json_array_size(refused) > REFUSALS_SHOWN)
        fprintf(out, "and in more cells: %s\n", shown(reply, "results"));
    print_findings(out, "", json_object_get(reply, "findings"));
    if (json_is_false(json_object_get(reply, "stored")))
        fputs("not stored: this will not survive a restart of the daemon\n", out);
}
