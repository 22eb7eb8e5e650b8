/* Fault rules as the tests write them. */
#pragma once

#include "cbc_if/faults/parse.h"
#include "tests/support/support.h"

/* `fields` are those of a JSON object, with single quotes. NULL after a refusal. */
static inline struct fault_rule *rule_from_text(const char *fields, struct refusal *refusal)
{
    char text[512];
    snprintf(text, sizeof text, "{%s}", fields);
    for (char *quote = text; (quote = strchr(quote, '\''));)
        *quote = '"';
    json_t *body = must(json_loads(text, 0, NULL));
    struct fault_rule *rule = fault_parse(body, rig->config, &rig->network, refusal);
    json_decref(body);
    return rule;
}
