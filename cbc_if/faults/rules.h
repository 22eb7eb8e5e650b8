/* The fault rules that are in force. They are never stored. All times are those of the caller's
 * monotonic clock. */
#pragma once

#include "cbc_if/faults/rule.h"

#define FAULT_RULES_MAX 64
/* While this much is held back, on all links together, no rule delays any more. */
#define HELD_OCTETS_MAX ((size_t)16 << 20)

struct fault_rules {
    TAILQ_HEAD(, fault_rule) list; /* oldest first; owned */
    size_t count;
    uint32_t last_id;
    size_t held_octets;                             /* the links keep this up to date */
    uint64_t hit_counts[INTERFACES][FAULT_ACTIONS]; /* for the metrics */
};

void fault_rules_init(struct fault_rules *rules);
/* Takes the rule over, and gives it its id and the time at which it expires. There must be room. */
void fault_rules_add(struct fault_rules *rules, struct fault_rule *rule, int64_t now_us);
/* NULL if there is none with this id. */
struct fault_rule *fault_rules_find(const struct fault_rules *rules, uint32_t id);
/* Frees the rule. */
void fault_rules_remove(struct fault_rules *rules, struct fault_rule *rule);
void fault_rules_clear(struct fault_rules *rules);

/* The rule has touched an exchange. If that has used it up, it is freed. */
void fault_rules_note_hit(struct fault_rules *rules, struct fault_rule *rule,
                          enum interface interface);
/* Removes the rules that have expired. */
void fault_rules_expire(struct fault_rules *rules, int64_t now_us);
