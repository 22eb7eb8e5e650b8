/* A table with a header row, as spreadsheets save one: any common delimiter, columns in any
 * order, a title above, empty rows between. */
#pragma once

#include "base/problem.h"

#define TABLE_COLUMNS_MAX 16

struct table {
    /* Each column's accepted headings, its proper name first, ending with NULL. */
    const char *const *const *headings;
    size_t column_count;
    /* Called for each row with its trimmed cells; a missing column gives "". */
    bool (*row)(void *user, char *cells[], struct problem *problem);
    /* Called for a heading that is ignored, though it looks like a known one. */
    void (*misspelt)(void *user, const char *heading, const char *known);
    void *user;

    unsigned line;    /* of the row in hand, or of the problem */
    uint32_t present; /* one bit per column */
};

bool table_parse(struct table *table, const char *text, struct problem *problem);
