/* Where fault rules meet exchanges, on every interface. Shared code makes the three calls:
 *
 *     fault_choose_for_pdu      decode_request(), when it knows what is asked
 *     fault_choose_for_cells    request_submit(), when it knows in which cells
 *     fault_inject              the link, on every exchange, before the history gets it
 *
 * In between, a protocol's procedures word a refusal with fault_refusal() and fault_cause(). */
#pragma once

#include "cbc_if/exchange.h"
#include "cbc_if/faults/rules.h"

void fault_choose_for_pdu(struct exchange *exchange, const struct ap_pdu *pdu);
/* Chooses again, as a rule with areas can match only now. Marks the items that the rule covers. */
void fault_choose_for_cells(struct exchange *exchange, struct request *request);
/* After the request: makes the items that were carried out, but are to be refused, look so. */
void fault_disguise_results(const struct exchange *exchange, struct request *request);

/* The chosen rule if it refuses the request or some of its areas, and otherwise NULL. */
const struct fault_rule *fault_refusal(const struct exchange *exchange);
/* Whether it refuses the request as a whole. */
bool fault_refuses_all(const struct exchange *exchange);
/* The cause for the answer as a whole: the rule's if it refuses all, or else `own_cause`. */
uint32_t fault_cause(const struct exchange *exchange, uint32_t own_cause);

/* Drops or alters the answers, marks the exchange and counts the hit. For what pwsd sends unasked,
 * it chooses the rule too. A delay or an abort is then left to the link. */
void fault_inject(struct exchange *exchange);
