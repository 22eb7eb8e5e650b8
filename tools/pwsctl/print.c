#include "tools/pwsctl/print.h"

#include "base/utf8.h"
#include "lib/json/describe.h"
#include "tools/pwsctl/content.h"
#include "tools/pwsctl/fields.h"
#include "tools/pwsctl/findings.h"

#define COLUMNS_MAX 12
#define COLUMN_WIDTH_MAX 64
#define REFUSALS_SHOWN 10

/* Jansson leaves DEL and the C1 controls as they are, and some terminals obey those. */
void put_json(FILE *out, const json_t *json, size_t flags)
{
    char *text = must(json_dumps(json, flags | JSON_ENCODE_ANY));
    for (const char *next = text; *next;) {
        const char *start = next;
        int32_t c = utf8_next(&next);
        if (c >= 0x7f && c < 0xa0)
            fprintf(out, "\\u%04X", (unsigned)c);
        else
            fwrite(start, 1, (size_t)(next - start), out);
    }
    free(text);
}

void print_json(const json_t *json)
{
    put_json(stdout, json, JSON_INDENT(2) | REAL_DIGITS);
    putchar('\n');
}

void print_fault_mark(FILE *out, const json_t *entry)
{
    const json_t *fault = json_object_get(entry, "fault");
    if (json_is_object(fault))
        fprintf(out, "  fault %lld: %s\n", number_of(fault, "id"), field_text(fault, "action"));
}

/* `keys` is "key", or "key|other" for the first of the two that the row has. */
static const char *column_text(const json_t *row, const char *keys)
{
    char key[32];
    const char *other = strchr(keys, '|');
    snprintf(key, sizeof key, "%.*s", (int)strcspn(keys, "|"), keys);
    return other && !json_object_get(row, key) ? field_text(row, other + 1) : field_text(row, key);
}

/* The width in characters, up to `most`. Sets *octets to the size of that many characters. */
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
    char *copy = must(strdup(columns)), *remaining = copy, *headings[COLUMNS_MAX],
         *keys[COLUMNS_MAX];
    size_t widths[COLUMNS_MAX], count = 0;
    int octets;
    for (; remaining && count < COLUMNS_MAX; count++) {
        keys[count] = strsep(&remaining, " ");
        headings[count] = strsep(&keys[count], "=");
        widths[count] = strlen(headings[count]);
        for (size_t i = 0; i < json_array_size(rows); i++) {
            size_t width = width_of(column_text(json_array_get(rows, i), keys[count]),
                                    COLUMN_WIDTH_MAX, &octets);
            widths[count] = MAX(widths[count], width);
        }
    }
    for (size_t line = 0; line <= json_array_size(rows); line++) {
        for (size_t i = 0; i < count; i++) {
            const char *text =
                line ? column_text(json_array_get(rows, line - 1), keys[i]) : headings[i];
            bool last = i + 1 == count;
            size_t width = width_of(text, last ? 3 * COLUMN_WIDTH_MAX : COLUMN_WIDTH_MAX, &octets);
            printf("%.*s%s%*s", octets, text, last && text[octets] ? "..." : "",
                   last ? 0 : (int)(widths[i] - width + 2), "");
        }
        putchar('\n');
        if (line && with_findings) {
            const json_t *row = json_array_get(rows, line - 1);
            print_fault_mark(stdout, row);
            print_findings(stdout, "  ", json_object_get(row, "findings"));
            print_requested_content(json_object_get(row, "request"));
        }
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
    for (char *remaining = copy, *key; (key = strsep(&remaining, " "));)
        if (json_object_get(object, key) && !json_is_null(json_object_get(object, key)))
            printf("%-18s %s\n", key, field_text(object, key));
    free(copy);
}

void print_refusals_and_findings(FILE *out, const json_t *reply)
{
    const json_t *refused = json_object_get(reply, "refused");
    for (size_t i = 0; i < MIN(json_array_size(refused), REFUSALS_SHOWN); i++) {
        fprintf(out, "refused in %s: ", field_text(json_array_get(refused, i), "name"));
        fprintf(out, "%s\n", field_text(json_array_get(refused, i), "detail"));
    }
    if (json_array_size(refused) > REFUSALS_SHOWN)
        fprintf(out, "and in more cells: %s\n", field_text(reply, "results"));
    print_findings(out, "", json_object_get(reply, "findings"));
    if (json_is_false(json_object_get(reply, "stored")))
        fputs("not stored: this will not survive a restart of the daemon\n", out);
}
