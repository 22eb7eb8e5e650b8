/* The columns of the store's tables, in the order of daemon/store/formats.c. */
#pragma once

#include "daemon/store/batch.h"

/* One row on its way in or out: each call takes the next parameters, or gives the next columns. So
 * a table's layout is written once, as the wire formats are. */
struct row {
    struct sqlite3_stmt *statement;
    bool writing;
    int at;
};

int64_t row_number(struct row *row, int64_t value);
/* Octets that are read, here and below, last until the next row. The caller frees findings. */
struct octets row_octets(struct row *row, struct octets value);

void commit_row(struct row *row, struct commit *commit);
void warning_row(struct row *row, struct stored_warning *warning);
void progress_row(struct row *row, struct stored_warning *warning);
void history_row(struct row *row, uint64_t *number, struct exchange *exchange,
                 struct octets *packed);
void cell_row(struct row *row, struct stored_cell *cell);
