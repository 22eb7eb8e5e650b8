/* The daemon's own objects as JSON, for the API and the event stream. Each function returns a new
 * reference, and daemon/api/openapi.json describes the fields. */
#pragma once

#include "daemon/history.h"
#include "lib/json/describe.h"

/* Makes JSON abort for want of memory, as all else does. It would leave fields out in silence. */
void report_init(void);

json_t *report_findings(const struct findings *findings);
/* Without its PDUs. */
json_t *report_record(const struct history_entry *entry);
/* Without its cells. */
json_t *report_warning(const struct warning *warning);
json_t *report_cell_record(const struct cell_record *record);
json_t *report_cell(const struct cell *cell);
json_t *report_node(const struct node *node);
/* "up", "locked" or "down". */
const char *cell_state_name(const struct cell *cell);
