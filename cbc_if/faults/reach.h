/* Whether a rule could ever meet a message, given the configuration, and do something to it. A rule
 * that could not is a mistake, and a test that relied on it would prove nothing. */
#pragma once

#include "cbc_if/faults/rule.h"
#include "lib/config/config.h"
#include "lib/json/refusal.h"

/* The rule's cause as the user gave it. Its number differs from one protocol to the next. */
struct given_cause {
    bool is_given;
    const char *name; /* borrowed; NULL if it is given as a number */
    uint32_t number;
};

/* Sets the rule's `listener` from a section's heading, or from its name alone. */
bool fault_set_listener(struct fault_rule *rule, const char *given, const struct config *config,
                        struct refusal *refusal);
/* Narrows the rule's `interfaces` to those on which all of it makes sense, and sets its `causes`.
 * If none is left, it refuses the field that ruled the last one out. */
bool fault_narrow(struct fault_rule *rule, struct given_cause cause, const struct config *config,
                  const struct network *network, struct refusal *refusal);
