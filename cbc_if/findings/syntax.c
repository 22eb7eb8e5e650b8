#include "cbc_if/findings/syntax.h"

static const char *const criticality_names[] = {"reject", "ignore", "notify"};

static const struct ap_message *message_of(const struct ap_pdu *pdu)
{
    return ap_message(pdu->protocol, pdu->kind, pdu->procedure);
}

static void append_ie(struct detail *detail, const struct ap_pdu *pdu, uint16_t id)
{
    const char *name = ap_ie_name(pdu->protocol, id);
    detail_append(detail, "IE %u", id);
    if (name)
        detail_append(detail, " (%s)", name);
}

/* The first few IEs with this flaw, and how many more have it. */
static struct detail list_ies(const struct ap_pdu *pdu, enum ap_flaw_kind kind)
{
    const struct ap_flaws *flaws = &pdu->flaws[kind];
    struct detail list = {0};
    for (unsigned i = 0; i < MIN(flaws->count, AP_FLAWS_KEPT); i++) {
        const struct ap_flaw *flaw = &flaws->first[i];
        detail_append(&list, "%s", i ? ", " : "");
        append_ie(&list, pdu, flaw->id);
        if (kind == AP_MISPLACED_IE) {
            detail_append(&list, " must come before ");
            append_ie(&list, pdu, flaw->after_id);
        } else if (kind == AP_WRONG_CRITICALITY) {
            detail_append(&list, " has \"%s\" in place of \"%s\"",
                          criticality_names[flaw->criticality], criticality_names[flaw->defined]);
        }
    }
    if (flaws->count > AP_FLAWS_KEPT)
        detail_append(&list, " and %u more", flaws->count - AP_FLAWS_KEPT);
    return list;
}

static void check_order(struct findings *findings, const struct syntax_rules *rules,
                        const struct ap_pdu *pdu)
{
    if (pdu->flaws[AP_MISPLACED_IE].count)
        findings_add_at(findings, FINDING_IES_OUT_OF_ORDER, rules->ie_order_clause,
                        "The IEs are out of order: %s. %s", list_ies(pdu, AP_MISPLACED_IE).text,
                        rules->out_of_order_outcome);
}

static void check_criticality(struct findings *findings, const struct syntax_rules *rules,
                              const struct ap_pdu *pdu)
{
    enum ap_criticality defined = message_of(pdu)->criticality;
    struct detail detail = {0};
    if (pdu->criticality != defined)
        detail_append(&detail, "The procedure has the criticality \"%s\" in place of \"%s\". ",
                      criticality_names[pdu->criticality], criticality_names[defined]);
    if (pdu->flaws[AP_WRONG_CRITICALITY].count)
        detail_append(&detail, "An IE's criticality is not the defined one: %s. ",
                      list_ies(pdu, AP_WRONG_CRITICALITY).text);
    if (detail.text[0])
        findings_add_at(findings, FINDING_WRONG_CRITICALITY, rules->definitions_clause,
                        "%sA receiver acts on the criticality of whatever it does not understand.",
                        detail.text);
}

void check_syntax(struct findings *findings, const struct syntax_rules *rules,
                  const struct ap_pdu *pdu)
{
    const char *name = message_of(pdu)->name;
    if (pdu->flaws[AP_MISSING_IE].count)
        findings_add_at(findings, FINDING_IE_MISSING, rules->ie_missing_clause,
                        "The %s lacks the mandatory %s, so it was refused.", name,
                        list_ies(pdu, AP_MISSING_IE).text);
    if (pdu->flaws[AP_REPEATED_IE].count)
        findings_add_at(findings, FINDING_IE_REPEATED, rules->ie_order_clause,
                        "The %s repeats %s, so it was refused. An IE may appear only once.", name,
                        list_ies(pdu, AP_REPEATED_IE).text);
    if (pdu->flaws[AP_REJECTED_IE].count)
        findings_add_at(findings, FINDING_IE_NOT_UNDERSTOOD, rules->ie_not_understood_clause,
                        "The %s was refused for %s, which pwsd does not understand in that place "
                        "and whose criticality is \"reject\".",
                        name, list_ies(pdu, AP_REJECTED_IE).text);
    if (pdu->flaws[AP_SKIPPED_IE].count)
        findings_add_at(findings, FINDING_IGNORED_IES, rules->ie_not_understood_clause,
                        "pwsd does not understand %s in that place of a %s. The criticality "
                        "allows it to be skipped, so it had no effect.",
                        list_ies(pdu, AP_SKIPPED_IE).text, name);
    check_order(findings, rules, pdu);
    check_criticality(findings, rules, pdu);
}

void found_undecodable(struct findings *findings, const struct syntax_rules *rules,
                       const struct ap_pdu *pdu, struct octets encoded)
{
    const char *clause = rules->transfer_syntax_clause;
    if (pdu->flaws[AP_UNDECODABLE_IE].count)
        findings_add_at(findings, FINDING_UNDECODABLE, clause,
                        "The value of %s in this %s is cut short, out of its range or not in "
                        "aligned PER. Nothing was done.",
                        list_ies(pdu, AP_UNDECODABLE_IE).text, message_of(pdu)->name);
    else
        findings_add_at(findings, FINDING_UNDECODABLE, clause,
                        "The PDU of %zu octets is not in aligned PER: its header, a length or the "
                        "count of IEs does not fit the octets that follow. Nothing was done.",
                        encoded.size);
}

void found_unknown_procedure(struct findings *findings, const struct syntax_rules *rules,
                             const struct ap_pdu *pdu)
{
    static const char *const kinds[] = {"initiating message", "successful outcome",
                                        "unsuccessful outcome"};
    if (rules->unknown_procedure_clause)
        findings_add_at(findings, FINDING_UNEXPECTED_MESSAGE, rules->unknown_procedure_clause,
                        "The protocol has no %s with the procedure code %u. Nothing was done.",
                        kinds[pdu->kind], pdu->procedure);
}

void found_unexpected(struct findings *findings, const struct syntax_rules *rules,
                      const struct ap_pdu *pdu)
{
    findings_add_at(findings, FINDING_UNEXPECTED_MESSAGE, rules->logical_error_clause,
                    "The %s came %s. Nothing was done.", message_of(pdu)->name,
                    rules->unexpected_reason);
}
