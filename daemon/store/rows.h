/* The columns of the store's tables, in the order of daemon/store/formats.c. */
#pragma once

#include "daemon/store/snapshot.h"

/* One row on its way into or out of the file. The same calls both write and read it, so a table's
 * layout is described once, as the wire formats are. */
struct row {
    struct sqlite3_stmt *statement;
    bool writing; /* the calls bind parameters; otherwise they read columns */
    int column;   /* how many of them have been bound or read */
};

/* Writes `value` as the next column, or reads that column. Either way it returns the column. */
int64_t row_number(struct row *row, int64_t value);
/* Octets that are read, here and below, are valid only until the next row. */
struct octets row_octets(struct row *row, struct octets value);

/* One for each table. The caller frees the findings that are read. */
void commit_row(struct row *row, struct commit *commit);
void warning_row(struct row *row, struct stored_warning *warning);
void progress_row(struct row *row, struct stored_warning *warning);
void report_row(struct row *row, struct stored_report *report);
void section_row(struct row *row, uint64_t warning_id, struct report_section *section);
void history_row(struct row *row, uint64_t *number, struct exchange *exchange,
                 struct octets *packed_pdus);
void cell_row(struct row *row, struct stored_cell *cell);
