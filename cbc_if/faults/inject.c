#include "cbc_if/faults/inject.h"

#include "cbc_if/protocols.h"
#include "lib/log_repeats.h"

#define HITS_LOGGED_AT_ONCE 20

static void log_about_rule(const struct exchange *x, const struct fault_rule *rule,
                           const char *what)
{
    log_repeating((struct log_kind){.name = "fault", .detail = what, .burst = HITS_LOGGED_AT_ONCE},
                  LOG_WARNING,
                  (struct log_subject){x->peer, .has_message = x->has_message,
                                       .message_id = x->message_id, .serial = x->serial},
                  "fault %u %s: %s %s", rule->id, what, interface_names[x->interface],
                  fault_procedure_names[x->injection.procedure]);
}

/* ---- Choosing the rule ---- */

/* FAULT_PROCEDURES for one that no rule can name. */
static enum fault_procedure procedure_with_code(enum interface interface, uint8_t code)
{
    const struct procedure_codes *codes = protocol_of(interface)->procedures;
    enum fault_procedure procedure = 0;
    while (procedure < FAULT_PROCEDURES &&
           !(codes[procedure].exists && codes[procedure].code == code))
        procedure++;
    return procedure;
}

static bool matches_peer(const struct fault_rule *rule, const struct exchange *x)
{
    char listener[LISTENER_SIZE];
    if (!has_bit(rule->interfaces, x->interface) || !peer_name_matches(x->peer, &rule->peer))
        return false;
    return !rule->listener[0] ||
           strcmp(rule->listener, peer_listener(x->interface, x->peer, listener)) == 0;
}

static bool matches_message(const struct fault_rule *rule, const struct exchange *x)
{
    if (rule->has_message_id && !(x->has_message && x->message_id == rule->message_id))
        return false;
    return has_bit(rule->procedures, x->injection.procedure) &&
           (!rule->only_indication || x->injection.asks_for_indication);
}

/* `request` is NULL if its cells are not known. */
static bool matches_cells(const struct fault_rule *rule, const struct request *request)
{
    if (!rule->areas.count)
        return true;
    for (size_t i = 0; request && i < request->count; i++)
        if (!request->items[i].unreached && fault_rule_covers(rule, &request->items[i]))
            return true;
    return false;
}

/* The oldest that matches. */
static void choose(struct exchange *x, const struct request *request)
{
    struct injection *injection = &x->injection;
    injection->rule = NULL;
    if (!injection->rules)
        return;
    struct fault_rule *rule;
    TAILQ_FOREACH (rule, &injection->rules->list, siblings) {
        if (x->arrival_us < rule->expires_us && matches_message(rule, x) && matches_peer(rule, x) &&
            matches_cells(rule, request)) {
            injection->rule = rule;
            return;
        }
    }
}

void fault_choose_for_pdu(struct exchange *exchange, const struct ap_pdu *pdu)
{
    struct injection *injection = &exchange->injection;
    injection->procedure = procedure_with_code(exchange->interface, pdu->procedure);
    injection->asks_for_indication = ap_has(pdu, AP_SEND_INDICATION);
    if (pdu->kind == AP_INITIATING && procedure_is_request(injection->procedure))
        choose(exchange, NULL);
}

void fault_choose_for_cells(struct exchange *exchange, struct request *request)
{
    choose(exchange, request);
    const struct fault_rule *rule = exchange->injection.rule;
    if (!rule || rule->only_indication)
        return;
    for (size_t i = 0; i < request->count; i++) {
        struct request_item *item = &request->items[i];
        item->is_faulted = fault_rule_covers(rule, item);
        item->is_withheld = item->is_faulted && !rule->acts;
    }
}

static void choose_for_unasked(struct exchange *exchange)
{
    uint8_t code = exchange->answers[0].data[1];
    exchange->injection.procedure = procedure_with_code(exchange->interface, code);
    choose(exchange, NULL);
}

/* ---- Refusals ---- */

const struct fault_rule *fault_refusal(const struct exchange *exchange)
{
    const struct fault_rule *rule = exchange->injection.rule;
    return rule && rule->action == FAULT_REFUSE ? rule : NULL;
}

bool fault_refuses_all(const struct exchange *exchange)
{
    const struct fault_rule *rule = fault_refusal(exchange);
    return rule && !rule->is_partial;
}

uint32_t fault_cause(const struct exchange *exchange, uint32_t own_cause)
{
    return fault_refuses_all(exchange) ? exchange->injection.rule->causes[exchange->interface]
                                       : own_cause;
}

void fault_disguise_results(const struct exchange *exchange, struct request *request)
{
    const struct fault_rule *rule = fault_refusal(exchange);
    if (!rule || !(rule->is_partial || protocol_of(exchange->interface)->has_cause_for_each_area))
        return;
    for (size_t i = 0; i < request->count; i++) {
        struct request_item *item = &request->items[i];
        if (item->is_faulted) {
            item->result = RESULT_INJECTED_FAULT;
            item->old_stopped = false;
        }
    }
}

/* ---- Injecting ---- */

/* Returns whether that changed the PDU. */
static bool alter(const struct exchange *x, const struct fault_rule *rule, struct octets *pdu)
{
    struct octets before = *pdu;
    *pdu = ap_edit_new(protocol_of(x->interface)->wire, before, rule->edits, rule->edit_count);
    bool has_changed = !octets_equal(*pdu, before);
    free((void *)before.data);
    return has_changed;
}

/* The first answer alone, or else each indication after it. */
static bool alter_answers(struct exchange *x, const struct fault_rule *rule)
{
    bool has_changed = false;
    size_t end = rule->only_indication ? x->answer_count : MIN(x->answer_count, 1);
    for (size_t i = x->injection.first_touched; i < end; i++)
        has_changed |= alter(x, rule, &x->answers[i]);
    return has_changed;
}

/* Returns NULL, or why it could do nothing. */
static const char *carry_out(struct exchange *x, const struct fault_rule *rule)
{
    struct injection *injection = &x->injection;
    injection->first_touched = rule->only_indication;
    if (rule->only_indication && x->answer_count <= injection->first_touched)
        return "found no indication after the answer";
    switch (rule->action) {
    case FAULT_ALTER:
        return alter_answers(x, rule) ? NULL : "found nothing to alter";
    case FAULT_DELAY:
        if (injection->rules->held_octets >= HELD_OCTETS_MAX)
            return "delayed nothing, as too much is held back already";
        injection->due_us = x->arrival_us + rule->delay_ms * MS_US;
        return NULL;
    case FAULT_DROP:
    case FAULT_ABORT:
        exchange_keep_answers(x, injection->first_touched);
        x->trouble = true;
        return NULL;
    default: /* the procedure has worded the refusal */
        x->trouble = true;
        return NULL;
    }
}

/* What the action was done to. */
static const char *object_of(const struct fault_rule *rule)
{
    if (rule->action == FAULT_ABORT)
        return "the link";
    if (rule->action == FAULT_REFUSE)
        return rule->is_partial ? "some areas" : "it";
    if (rule->only_indication)
        return "the indication";
    return rule->acts ? "the answer" : "it";
}

static void mark(struct exchange *x, const struct fault_rule *rule)
{
    static const char *const done[FAULT_ACTIONS] = {[FAULT_DROP] = "dropped",
                                                    [FAULT_DELAY] = "delayed",
                                                    [FAULT_REFUSE] = "refused",
                                                    [FAULT_ALTER] = "altered",
                                                    [FAULT_ABORT] = "aborted"};
    x->fault_id = rule->id;
    x->fault_action = rule->action;
    x->is_retry = x->is_routine = false;
    exchange_summarise(x, "; fault %u %s %s", rule->id, done[rule->action], object_of(rule));
    if (rule->action == FAULT_DELAY)
        exchange_summarise(x, " by %u ms", rule->delay_ms);
    log_about_rule(x, rule, done[rule->action]);
}

void fault_inject(struct exchange *exchange)
{
    struct injection *injection = &exchange->injection;
    if (!exchange->request.size && exchange->answer_count)
        choose_for_unasked(exchange);
    struct fault_rule *rule = injection->rule;
    injection->rule = NULL;
    if (!rule)
        return;
    const char *why_not = carry_out(exchange, rule);
    if (why_not) {
        log_about_rule(exchange, rule, why_not);
        return;
    }
    mark(exchange, rule);
    fault_rules_note_hit(injection->rules, rule, exchange->interface);
}
