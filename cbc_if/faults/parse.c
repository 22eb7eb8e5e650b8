#include "cbc_if/faults/parse.h"

#include <stdio.h>

#include "base/parse.h"
#include "base/words.h"
#include "cbc_if/faults/parse_lists.h"
#include "cbc_if/faults/reach.h"
#include "cbc_if/links/context.h"
#include "lib/json/describe.h"
#include "proto/core/sbcap.h"

#define EXPIRES_DEFAULT_S 600
#define EXPIRES_MAX_S (24 * 3600)
#define DELAY_MAX_MS (600 * 1000)
#define TIMES_MAX 1000000
#define TEXT_MAX 200 /* octets, of a field that is not in a list */

static const char *const keys[] = {
    "interface", "listener",     "peer",        "procedure", "message_id", "times",
    "expires_s", "action",       "act",         "part",      "delay_ms",   "cause",
    "areas",     "unknown_tais", "diagnostics", "ies",       NULL};
static const char *const part_names[] = {"answer", "indication"};

/* The fields that only one action has. */
static const struct {
    const char *key;
    enum fault_action action;
    bool is_needed;
} options[] = {
    {"delay_ms", FAULT_DELAY, true},       {"ies", FAULT_ALTER, true},
    {"cause", FAULT_REFUSE, false},        {"areas", FAULT_REFUSE, false},
    {"unknown_tais", FAULT_REFUSE, false}, {"diagnostics", FAULT_REFUSE, false},
};

/* Copies the text without the white space around it. */
static bool read_text(struct reader r, const char *key, char text[TEXT_MAX])
{
    const char *given = json_string_value(field_of(r, key));
    char copy[TEXT_MAX];
    if (!given || snprintf(copy, sizeof copy, "%s", given) >= TEXT_MAX || !*trim(copy))
        return refuse(r.refusal, key, "must be a text of 1 to %d octets", TEXT_MAX - 1);
    snprintf(text, TEXT_MAX, "%s", trim(copy));
    return true;
}

static bool read_positive(struct reader r, const char *key, uint32_t max, uint32_t *number)
{
    return !field_of(r, key) || (number_from_json(field_of(r, key), max, number) && *number) ||
           refuse(r.refusal, key, "must be a whole number from 1 to %u", max);
}

/* ---- What it matches ---- */

static bool read_listener(struct reader r, struct fault_rule *rule, const struct config *config)
{
    char text[TEXT_MAX];
    return !field_of(r, "listener") ||
           (read_text(r, "listener", text) && fault_set_listener(rule, text, config, r.refusal));
}

/* An address can be spelled in many ways, and a peer's name has one. */
static bool read_peer(struct reader r, struct fault_rule *rule)
{
    char text[TEXT_MAX];
    if (!field_of(r, "peer"))
        return true;
    if (!read_text(r, "peer", text))
        return false;
    struct peer_name_parts *peer = &rule->peer;
    *peer = peer_name_split(text);
    union address address;
    uint32_t port = 0;
    if (!peer->host[0] || (peer->port[0] && !(number_parse(peer->port, UINT16_MAX, &port) && port)))
        return refuse(r.refusal, "peer",
                      "must be an address, with or without a port from 1 to "
                      "65535, or a name as /api/v1/peers has it");
    if (port)
        snprintf(peer->port, sizeof peer->port, "%u", port);
    if (address_parse_host(&address, peer->host))
        address_format_host(&address, peer->host);
    return true;
}

static bool read_match(struct reader r, struct fault_rule *rule, const struct config *config)
{
    int interface = -1, procedure = -1;
    uint32_t message_id = 0;
    if (!read_choice(r, "interface", interface_names, PEER_INTERFACES, &interface) ||
        !read_choice(r, "procedure", fault_procedure_names, FAULT_PROCEDURES, &procedure) ||
        !read_number(r, "message_id", UINT16_MAX, &message_id))
        return false;
    rule->interfaces = interface < 0 ? (1U << PEER_INTERFACES) - 1 : 1U << interface;
    rule->procedures = procedure < 0 ? REQUEST_PROCEDURES : 1U << procedure;
    rule->has_message_id = field_of(r, "message_id");
    rule->message_id = (uint16_t)message_id;
    return read_listener(r, rule, config) && read_peer(r, rule) &&
           read_number(r, "times", TIMES_MAX, &rule->times) &&
           read_positive(r, "expires_s", EXPIRES_MAX_S, &rule->expires_s);
}

/* ---- What it does ---- */

static bool check_options(struct reader r, enum fault_action action)
{
    for (size_t i = 0; i < COUNT(options); i++) {
        const char *key = options[i].key, *owner = fault_action_names[options[i].action];
        if (field_of(r, key) && action != options[i].action)
            return refuse(r.refusal, key, "goes only with the action \"%s\"", owner);
        if (!field_of(r, key) && action == options[i].action && options[i].is_needed)
            return refuse(r.refusal, key, "is needed for the action \"%s\"", owner);
    }
    return true;
}

static bool read_act(struct reader r, struct fault_rule *rule)
{
    bool is_request = rule->procedures & REQUEST_PROCEDURES;
    bool always_acts =
        rule->action == FAULT_DELAY || rule->action == FAULT_ALTER || rule->only_indication;
    rule->acts = is_request && always_acts;
    if (!read_flag(r, "act", &rule->acts))
        return false;
    if (!is_request && rule->acts)
        return refuse(r.refusal, "act", "is for a request, and pwsd itself starts this procedure");
    if (is_request && always_acts && !rule->acts)
        return refuse(r.refusal, "act",
                      "cannot be false, as this rule changes only what pwsd says "
                      "of a request that it has carried out");
    return true;
}

static bool read_action(struct reader r, struct fault_rule *rule)
{
    int action = -1, part = 0;
    if (!read_choice(r, "action", fault_action_names, FAULT_ACTIONS, &action) ||
        !read_choice(r, "part", part_names, COUNT(part_names), &part))
        return false;
    if (action < 0)
        return refuse(r.refusal, "action", "is needed: drop, delay, refuse, alter or abort");
    rule->action = (enum fault_action)action;
    rule->only_indication = part;
    if (rule->action == FAULT_REFUSE && !(rule->procedures & REQUEST_PROCEDURES))
        return refuse(r.refusal, "action",
                      "cannot be \"refuse\", as pwsd itself starts this procedure");
    if (rule->only_indication && (rule->action == FAULT_REFUSE || rule->action == FAULT_ABORT))
        return refuse(r.refusal, "part", "can be \"indication\" only with drop, delay and alter");
    return check_options(r, rule->action) && read_act(r, rule) &&
           read_positive(r, "delay_ms", DELAY_MAX_MS, &rule->delay_ms);
}

static bool read_cause(struct reader r, struct given_cause *cause)
{
    const json_t *value = field_of(r, "cause");
    cause->is_given = value;
    if (!value || number_from_json(value, UINT16_MAX, &cause->number))
        return true;
    cause->name = json_string_value(value);
    return (cause->name && strlen(cause->name) < TEXT_MAX) ||
           refuse(r.refusal, "cause", "must be a cause's name or number");
}

/* With unknown TAIs, "message accepted" says that the rest of the request is carried out. */
static bool is_partial(const struct fault_rule *rule, struct given_cause cause)
{
    bool accepts = !cause.is_given || rule->causes[INTERFACE_SBCAP] == SBCAP_ACCEPTED;
    return rule->areas.count || (rule->unknown_tais.count && accepts);
}

/* ---- What the API shows ---- */

/* Names and numbers come out as pwsd has understood them, however they were typed. */
static json_t *fields_with_defaults(struct reader r, const struct fault_rule *rule)
{
    json_t *fields = json_object();
    for (const char *const *key = keys; *key; key++)
        if (field_of(r, *key))
            SET(fields, *key, json_deep_copy(field_of(r, *key)));
    if (field_of(r, "interface"))
        SET(fields, "interface", json_string(interface_names[__builtin_ctz(rule->interfaces)]));
    if (field_of(r, "procedure"))
        SET(fields, "procedure",
            json_string(fault_procedure_names[__builtin_ctz(rule->procedures)]));
    if (rule->has_message_id)
        SET_NUMBER(fields, "message_id", rule->message_id);
    if (rule->delay_ms)
        SET_NUMBER(fields, "delay_ms", rule->delay_ms);
    SET(fields, "action", json_string(fault_action_names[rule->action]));
    SET_NUMBER(fields, "times", rule->times);
    SET_NUMBER(fields, "expires_s", rule->expires_s);
    SET(fields, "act", json_boolean(rule->acts));
    SET(fields, "part", json_string(part_names[rule->only_indication]));
    return fields;
}

struct fault_rule *fault_parse(json_t *body, const struct config *config,
                               const struct network *network, struct refusal *refusal)
{
    const struct reader r = {body, refusal};
    struct given_cause cause = {0};
    struct fault_rule *rule = NEW(struct fault_rule);
    rule->times = 1;
    rule->expires_s = EXPIRES_DEFAULT_S;
    if (!has_only_keys(body, keys, "", refusal) || !read_match(r, rule, config) ||
        !read_action(r, rule) || !read_cause(r, &cause) || !fault_parse_lists(r, rule, network) ||
        !fault_narrow(rule, cause, config, network, refusal)) {
        fault_rule_free(rule);
        return NULL;
    }
    rule->is_partial = is_partial(rule, cause);
    rule->fields = fields_with_defaults(r, rule);
    return rule;
}
