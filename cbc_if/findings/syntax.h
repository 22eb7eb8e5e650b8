/* Findings about how a PDU is built: clause 10 of TS 25.419 and TS 36.413, 4.5 of TS 29.168. */
#pragma once

#include "proto/core/ap.h"
#include "sched/findings/findings.h"

/* The protocols have the same rules under different numbers. This is how one of them cites each
 * rule, and the words in which its findings differ. */
struct syntax_rules {
    const char *transfer_syntax_clause;
    const char *unknown_procedure_clause; /* NULL if an unknown procedure earns no finding */
    const char *ie_not_understood_clause;
    const char *ie_missing_clause;
    const char *ie_order_clause; /* also for an IE that is repeated */
    const char *logical_error_clause;
    const char *definitions_clause; /* the ASN.1 that gives each criticality */
    /* A sentence that says what becomes of a request whose IEs are out of order. */
    const char *out_of_order_outcome;
    /* Completes "The MESSAGE came ...", for a message that is known but not expected. */
    const char *unexpected_reason;
};

/* For a request about warnings that could be decoded. */
void check_syntax(struct findings *findings, const struct syntax_rules *rules,
                  const struct ap_pdu *pdu);

/* Each of these adds the finding for a fault that the caller has found. */
void found_undecodable(struct findings *findings, const struct syntax_rules *rules,
                       const struct ap_pdu *pdu, struct octets encoded);
void found_unknown_procedure(struct findings *findings, const struct syntax_rules *rules,
                             const struct ap_pdu *pdu);
/* The message is known, but came from the wrong side or at the wrong time. */
void found_unexpected(struct findings *findings, const struct syntax_rules *rules,
                      const struct ap_pdu *pdu);
