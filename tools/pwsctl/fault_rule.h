/* A fault's rule: from the options to the daemon's JSON, and from that back to words. */
#pragma once

#include "tools/pwsctl/arguments.h"

/* A new body for POST /faults. It ends the program on an option that cannot be read. */
json_t *rule_from_options(const struct arguments *args, const char *action);
/* Makes the daemon's refusal of that body speak of the options. */
void reword_rule_refusal(const struct arguments *args, json_t *refusal);
/* What the rule has beyond the fields that choose its messages, as a new string. */
json_t *describe_rule_details(const json_t *rule);
