/* Findings about how a PDU is built: clause 10 of TS 25.419 and TS 36.413, 4.5 of TS 29.168. */
#pragma once

#include "proto/core/ap.h"
#include "sched/findings/findings.h"

/* Whether it asks for something to do with warnings. S1AP's other messages are not judged, as our
 * tables leave out the IEs of theirs that a warning system has no use for. */
bool is_warning_request(const struct ap_pdu *pdu);
bool is_write_request(const struct ap_pdu *pdu);

/* For a warning request that could be decoded. */
void check_syntax(struct findings *findings, const struct ap_pdu *pdu);
void found_undecodable(struct findings *findings, const struct ap_pdu *pdu, struct octets encoded);
void found_unknown_procedure(struct findings *findings, const struct ap_pdu *pdu);
/* For a message that we know, from the wrong side or at the wrong time. */
void found_unexpected(struct findings *findings, const struct ap_pdu *pdu);
