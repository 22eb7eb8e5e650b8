/* Printing the daemon's JSON for the terminal. */
#pragma once

#include <jansson.h>

/* Any value, with every control character escaped. The flags are those of json_dumps(). */
void put_json(FILE *out, const json_t *json, size_t flags);
void print_json(const json_t *json);
/* A line below an entry of the history, if a fault touched it. */
void print_fault_mark(FILE *out, const json_t *entry);
/* `columns` is "HEADING=key HEADING=key|other ...". A row that lacks `key` shows `other`. */
void print_table(const json_t *rows, const char *columns);
/* The same for rows of the history, with the fault, findings and content of each below it. */
void print_table_with_findings(const json_t *rows, const char *columns);
/* `keys` has spaces between them. Prints a line for each that the object has. */
void print_fields(const json_t *object, const char *keys);
/* Also says so if the change was not stored. */
void print_refusals_and_findings(FILE *out, const json_t *reply);
