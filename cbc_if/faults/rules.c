#include "cbc_if/faults/rules.h"

#include "lib/log.h"

void fault_rules_init(struct fault_rules *rules)
{
    *rules = (struct fault_rules){0};
    TAILQ_INIT(&rules->list);
}

void fault_rules_add(struct fault_rules *rules, struct fault_rule *rule, int64_t now_us)
{
    rule->id = ++rules->last_id;
    rule->expires_us = now_us + rule->expires_s * SECOND_US;
    TAILQ_INSERT_TAIL(&rules->list, rule, siblings);
    rules->count++;
}

struct fault_rule *fault_rules_find(const struct fault_rules *rules, uint32_t id)
{
    struct fault_rule *rule = TAILQ_FIRST(&rules->list);
    while (rule && rule->id != id)
        rule = TAILQ_NEXT(rule, siblings);
    return rule;
}

void fault_rules_remove(struct fault_rules *rules, struct fault_rule *rule)
{
    TAILQ_REMOVE(&rules->list, rule, siblings);
    rules->count--;
    fault_rule_free(rule);
}

void fault_rules_clear(struct fault_rules *rules)
{
    for (struct fault_rule *rule = TAILQ_FIRST(&rules->list), *next; rule; rule = next) {
        next = TAILQ_NEXT(rule, siblings);
        fault_rules_remove(rules, rule);
    }
}

void fault_rules_note_hit(struct fault_rules *rules, struct fault_rule *rule,
                          enum interface interface)
{
    rules->hit_counts[interface][rule->action]++;
    if (++rule->matched != rule->times)
        return;
    log_line(LOG_NOTICE, "fault %u is used up", rule->id);
    fault_rules_remove(rules, rule);
}

void fault_rules_expire(struct fault_rules *rules, int64_t now_us)
{
    for (struct fault_rule *rule = TAILQ_FIRST(&rules->list), *next; rule; rule = next) {
        next = TAILQ_NEXT(rule, siblings);
        if (now_us < rule->expires_us)
            continue;
        log_line(LOG_NOTICE, "fault %u has expired; messages touched: %ju", rule->id,
                 (uintmax_t)rule->matched);
        fault_rules_remove(rules, rule);
    }
}
