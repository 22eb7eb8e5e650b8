#include "daemon/api/handlers/faults.h"

#include "base/parse.h"
#include "cbc_if/faults/parse.h"
#include "cbc_if/protocols.h"
#include "daemon/api/listing.h"

/* A rule is kept as it was written. The largest that makes sense is well within this. */
#define RULE_OCTETS_MAX ((size_t)128 << 10)

/* Without those that have expired since the daemon last looked. */
static struct fault_rules *rules_of(struct call *call)
{
    struct fault_rules *rules = &call->daemon->cbc.context.faults;
    fault_rules_expire(rules, monotonic_us());
    return rules;
}

/* For example "drop write of identifier 4353 on sbcap east". */
static struct detail summary_of(const struct fault_rule *rule)
{
    struct detail summary = {0};
    bool is_any = rule->procedures == REQUEST_PROCEDURES;
    detail_append(&summary, "%s %s%s", fault_action_names[rule->action],
                  rule->only_indication ? "the indication after " : "",
                  is_any ? "any request" : fault_procedure_names[__builtin_ctz(rule->procedures)]);
    if (rule->has_message_id)
        detail_append(&summary, " of identifier %u", rule->message_id);
    if (rule->is_partial)
        detail_append(&summary, " in some areas");
    if (rule->action == FAULT_DELAY)
        detail_append(&summary, " by %u ms", rule->delay_ms);
    const char *separator = " on ";
    for (enum interface interface = 0; interface < PEER_INTERFACES; interface++) {
        if (!has_bit(rule->interfaces, interface))
            continue;
        detail_append(&summary, "%s%s", separator,
                      rule->listener[0] ? rule->listener : interface_names[interface]);
        separator = ", ";
    }
    if (rule->peer.host[0])
        detail_append(&summary, " for %s",
                      json_string_value(json_object_get(rule->fields, "peer")));
    return summary;
}

static json_t *describe_rule(const struct fault_rule *rule)
{
    json_t *json = json_pack("{sI}", "id", (json_int_t)rule->id), *interfaces = json_array();
    json_object_update_new(json, json_deep_copy(rule->fields));
    for (enum interface interface = 0; interface < PEER_INTERFACES; interface++)
        if (has_bit(rule->interfaces, interface))
            json_array_append_new(interfaces, json_string(interface_names[interface]));
    SET(json, "applies_to", interfaces);
    SET(json, "summary", json_string(summary_of(rule).text));
    SET_NUMBER(json, "matched", rule->matched);
    SET(json, "expires", describe_time(rule->expires_us + unix_offset_us()));
    return json;
}

/* The log and the history then say who did what. */
static void reply_with_change(struct call *call, const struct fault_rule *rule, const char *change)
{
    call->reply = describe_rule(rule);
    exchange_summarise(&call->exchange, ": %s fault %u, %s", change, rule->id,
                       summary_of(rule).text);
}

static void add_rule(struct call *call)
{
    struct fault_rules *rules = rules_of(call);
    struct refusal refusal;
    if (rules->count == FAULT_RULES_MAX) {
        call_fail(call, MHD_HTTP_CONFLICT, "there are %d fault rules already, which is the limit",
                  FAULT_RULES_MAX);
        return;
    }
    struct fault_rule *rule =
        fault_parse(call->body, call->daemon->config, &call->daemon->network, &refusal);
    if (!rule) {
        call_refuse(call, &refusal);
        return;
    }
    fault_rules_add(rules, rule, monotonic_us());
    call->status = MHD_HTTP_CREATED;
    snprintf(call->location, sizeof call->location, "/api/v1/faults/%u", rule->id);
    reply_with_change(call, rule, "added");
}

void post_fault(struct call *call)
{
    if (json_dumpb(call->body, NULL, 0, JSON_COMPACT) > RULE_OCTETS_MAX)
        call_fail(call, MHD_HTTP_CONTENT_TOO_LARGE, "a fault rule may have %zu KiB at most",
                  RULE_OCTETS_MAX >> 10);
    else
        call_run(call, add_rule);
}

/* Rules may go between two slices of a listing, so it follows their ids and not their places. */
static enum visit visit_rule(struct call *call, size_t index, json_t **row)
{
    uint32_t *last_id = call->context;
    const struct fault_rule *rule = TAILQ_FIRST(&rules_of(call)->list);
    while (rule && rule->id <= *last_id)
        rule = TAILQ_NEXT(rule, siblings);
    if (!rule)
        return VISIT_END;
    *last_id = rule->id;
    if (row)
        *row = describe_rule(rule);
    return VISIT_MATCH;
}

void get_faults(struct call *call)
{
    uint32_t last_id = 0;
    call->context = &last_id;
    listing_run(call, "faults", LISTING_DEFAULT_ROWS, visit_rule);
}

/* The one that the path names. Fails the call and returns NULL if there is none. */
static struct fault_rule *find_rule(struct call *call)
{
    uint32_t id;
    struct fault_rule *rule = number_parse(call->path_parameter, UINT32_MAX, &id)
                                  ? fault_rules_find(rules_of(call), id)
                                  : NULL;
    if (!rule)
        call_fail(call, MHD_HTTP_NOT_FOUND,
                  "there is no fault \"%s\"; a rule goes once it is used up or has expired",
                  call->path_parameter);
    return rule;
}

static void reply_with_rule(struct call *call)
{
    const struct fault_rule *rule = find_rule(call);
    if (rule)
        call->reply = describe_rule(rule);
}

void get_fault(struct call *call)
{
    call_run(call, reply_with_rule);
}

static void remove_rule(struct call *call)
{
    struct fault_rule *rule = find_rule(call);
    if (!rule)
        return;
    reply_with_change(call, rule, "removed");
    fault_rules_remove(&call->daemon->cbc.context.faults, rule);
}

void delete_fault(struct call *call)
{
    call_run(call, remove_rule);
}

static void remove_all_rules(struct call *call)
{
    struct fault_rules *rules = rules_of(call);
    call->reply = json_pack("{sI}", "removed", (json_int_t)rules->count);
    exchange_summarise(&call->exchange, ": removed %zu faults", rules->count);
    fault_rules_clear(rules);
}

void delete_faults(struct call *call)
{
    call_run(call, remove_all_rules);
}
