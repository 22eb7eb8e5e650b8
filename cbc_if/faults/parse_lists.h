/* The fields of a fault rule that are lists: its areas, unknown TAIs, diagnostics and IEs. */
#pragma once

#include "cbc_if/faults/rule.h"
#include "lib/json/reader.h"

/* Reads those that are there into the rule, which owns them even after a refusal. */
bool fault_parse_lists(struct reader r, struct fault_rule *rule, const struct network *network);
