/* The daemon's own objects as JSON, for the API and the event stream. Each function returns a new
 * reference, and daemon/api/openapi.json describes the fields. */
#pragma once

#include "daemon/history.h"
#include "lib/json/describe.h"

/* Makes Jansson abort when memory runs out, as all else does. Otherwise it would silently leave
 * fields out. */
void abort_when_json_lacks_memory(void);

json_t *describe_findings(const struct findings *findings);
/* Without its PDUs. */
json_t *describe_history_entry(const struct history_entry *entry);
/* Without its cells. */
json_t *describe_warning(const struct warning *warning);
json_t *describe_cell_record(const struct cell_record *record);
json_t *describe_cell(const struct cell *cell);
json_t *describe_node(const struct node *node);
/* These two give "up", "locked" or "down". */
const char *cell_state_name(const struct cell *cell);
const char *node_state_name(const struct node *node);
