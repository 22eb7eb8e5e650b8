/* Showing findings, and what --strict makes of them. Each function takes a JSON list of findings,
 * or NULL if they are not known. */
#pragma once

#include "tools/pwsctl/arguments.h"
#include "tools/pwsctl/exit.h"

void print_findings(FILE *out, const char *indent, const json_t *findings);
/* A new list of the findings whose codes are not among `known`. */
json_t *other_findings(const json_t *findings, const json_t *known);
/* Returns the exit code in place of `code`. Findings never hide a worse failure. */
enum exit_code apply_strict(const struct arguments *args, const json_t *findings,
                            enum exit_code code);
