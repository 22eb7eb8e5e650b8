#include "cbc_if/syntax_findings.h"

#include "proto/core/s1ap.h"
#include "proto/core/sabp.h"
#include "proto/core/sbcap.h"

/* The three protocols have the same rules under different numbers. */
struct clauses {
    const char *transfer_syntax, *procedure, *not_understood, *missing, *order, *logic,
        *definitions;
};

static const struct clauses *clauses_of(const struct ap_pdu *pdu)
{
    static const struct clauses of_sabp = {
        "TS 25.419 10.2",   "TS 25.419 10.3.4.1", "TS 25.419 10.3.4.2", "TS 25.419 10.3.5",
        "TS 25.419 10.3.6", "TS 25.419 10.4",     "TS 25.419 9.3.3"};
    static const struct clauses of_sbcap = {
        "TS 29.168 4.5.2",   "TS 29.168 4.5.3.4.1", "TS 29.168 4.5.3.4.3", "TS 29.168 4.5.3.5",
        "TS 29.168 4.5.3.6", "TS 29.168 4.5.4",     "TS 29.168 4.4.4"};
    static const struct clauses of_s1ap = {
        "TS 36.413 10.2",   "TS 36.413 10.3.4.1", "TS 36.413 10.3.4.2", "TS 36.413 10.3.5",
        "TS 36.413 10.3.6", "TS 36.413 10.4",     "TS 36.413 9.3.3"};
    if (pdu->protocol == &sabp)
        return &of_sabp;
    return pdu->protocol == &sbcap ? &of_sbcap : &of_s1ap;
}

static const char *const criticality_names[] = {"reject", "ignore", "notify"};

bool is_write_request(const struct ap_pdu *pdu)
{
    if (pdu->kind != AP_INITIATING)
        return false;
    if (pdu->protocol == &sabp)
        return pdu->procedure == SABP_WRITE_REPLACE;
    if (pdu->protocol == &sbcap)
        return pdu->procedure == SBCAP_WRITE_REPLACE;
    return pdu->procedure == S1AP_WRITE_REPLACE;
}

bool is_warning_request(const struct ap_pdu *pdu)
{
    if (pdu->kind != AP_INITIATING)
        return false;
    if (pdu->protocol == &sabp)
        return pdu->procedure <= SABP_STATUS_QUERY || pdu->procedure == SABP_RESET;
    if (pdu->protocol == &sbcap)
        return pdu->procedure == SBCAP_WRITE_REPLACE || pdu->procedure == SBCAP_STOP;
    return pdu->procedure == S1AP_WRITE_REPLACE || pdu->procedure == S1AP_KILL;
}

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

static void check_order(struct findings *findings, const struct ap_pdu *pdu)
{
    if (!pdu->flaws[AP_MISPLACED_IE].count)
        return;
    const char *outcome = "An RNC refuses such a request as falsely constructed.";
    if (pdu->protocol == &sbcap)
        outcome = "pwsd lets that pass, but a real MME refuses the request as falsely constructed.";
    else if (pdu->protocol == &s1ap)
        outcome = "pwsd lets that pass, but a real eNB refuses the request as falsely constructed.";
    findings_add_at(findings, FINDING_IES_OUT_OF_ORDER, clauses_of(pdu)->order,
                    "The IEs are out of order: %s. %s", list_ies(pdu, AP_MISPLACED_IE).text,
                    outcome);
}

static void check_criticality(struct findings *findings, const struct ap_pdu *pdu)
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
        findings_add_at(findings, FINDING_WRONG_CRITICALITY, clauses_of(pdu)->definitions,
                        "%sA receiver acts on the criticality of whatever it does not understand.",
                        detail.text);
}

void check_syntax(struct findings *findings, const struct ap_pdu *pdu)
{
    const struct clauses *clauses = clauses_of(pdu);
    const char *name = message_of(pdu)->name;
    if (pdu->flaws[AP_MISSING_IE].count)
        findings_add_at(findings, FINDING_IE_MISSING, clauses->missing,
                        "The %s lacks the mandatory %s, so it was refused.", name,
                        list_ies(pdu, AP_MISSING_IE).text);
    if (pdu->flaws[AP_REPEATED_IE].count)
        findings_add_at(findings, FINDING_IE_REPEATED, clauses->order,
                        "The %s repeats %s, so it was refused. An IE may appear only once.", name,
                        list_ies(pdu, AP_REPEATED_IE).text);
    if (pdu->flaws[AP_REJECTED_IE].count)
        findings_add_at(findings, FINDING_IE_NOT_UNDERSTOOD, clauses->not_understood,
                        "The %s was refused for %s, which pwsd does not understand in that place "
                        "and whose criticality is \"reject\".",
                        name, list_ies(pdu, AP_REJECTED_IE).text);
    if (pdu->flaws[AP_SKIPPED_IE].count)
        findings_add_at(findings, FINDING_IGNORED_IES, clauses->not_understood,
                        "pwsd does not understand %s in that place of a %s. The criticality "
                        "allows it to be skipped, so it had no effect.",
                        list_ies(pdu, AP_SKIPPED_IE).text, name);
    check_order(findings, pdu);
    check_criticality(findings, pdu);
}

void found_undecodable(struct findings *findings, const struct ap_pdu *pdu, struct octets encoded)
{
    const char *clause = clauses_of(pdu)->transfer_syntax;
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

void found_unknown_procedure(struct findings *findings, const struct ap_pdu *pdu)
{
    static const char *const kinds[] = {"initiating message", "successful outcome",
                                        "unsuccessful outcome"};
    /* An MME rightly sends an eNB much that is not about warnings, such as PAGING. */
    if (pdu->protocol != &s1ap)
        findings_add_at(findings, FINDING_UNEXPECTED_MESSAGE, clauses_of(pdu)->procedure,
                        "The protocol has no %s with the procedure code %u. Nothing was done.",
                        kinds[pdu->kind], pdu->procedure);
}

void found_unexpected(struct findings *findings, const struct ap_pdu *pdu)
{
    findings_add_at(findings, FINDING_UNEXPECTED_MESSAGE, clauses_of(pdu)->logic,
                    "The %s came %s. Nothing was done.", message_of(pdu)->name,
                    pdu->protocol == &s1ap
                        ? "before S1 Setup had succeeded, or is not one that an MME sends unasked"
                        : "from the CBC, which only ever receives that message");
}
