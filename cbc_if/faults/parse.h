/* A fault rule from the JSON that a user wrote. docs/faults.md lists the fields. */
#pragma once

#include "cbc_if/faults/rule.h"
#include "lib/config/config.h"
#include "lib/json/refusal.h"

/* The caller frees the rule with fault_rule_free(). Returns NULL after a refusal. `body` may be
 * NULL. */
struct fault_rule *fault_parse(json_t *body, const struct config *config,
                               const struct network *network, struct refusal *refusal);
