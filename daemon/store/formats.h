/* The SQL of the store's formats. An older store is read as it is, which works on a full disk, and
 * the first commit then replaces its tables with today's. */
#pragma once

#include "base/base.h"

#define STORE_FORMAT 2

/* Queries that give a format's contents in the columns of today's tables. A query is NULL if
 * the format has no such data. */
struct format {
    const char *last_commit;
    const char *warnings; /* each with its progress, oldest first */
    const char *reports;
    const char *sections; /* of the report whose id is the parameter */
    const char *history;
    const char *cells;
    const char *named_tags; /* see struct stored_cells */
};

extern const struct format format_1, format_2;
/* What development builds wrote as format 2: before its columns had types, and before it had the
 * delivery reports and the injected faults. */
extern const struct format format_2_draft, format_2_without_reports;
/* Drops the tables of any format, and makes today's. */
extern const char recreate_tables[];
