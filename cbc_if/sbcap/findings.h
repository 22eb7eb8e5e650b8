/* The findings that an SBc-AP request's IEs can earn. */
#pragma once

#include "cbc_if/findings/syntax.h"
#include "sched/network.h"

extern const struct syntax_rules sbcap_syntax_rules;

/* Whether the request has 5GS area IEs and no LTE ones. */
bool sbcap_has_only_5gs_area(const struct ap_pdu *pdu);

/* Looks for 5GS IEs, and for invalid and repeated areas. */
void sbcap_check_area_lists(struct findings *findings, const struct ap_pdu *pdu);
/* Looks for areas that match no cell. `chosen_nodes` marks the eNBs that get the request, by their
 * index. */
void sbcap_check_areas_served(struct findings *findings, const struct network *network,
                              const struct ap_pdu *pdu, const bool *chosen_nodes);
/* Looks for IEs of a write that lack their partner, or whose value is not allowed. */
void sbcap_check_write(struct findings *findings, const struct ap_pdu *pdu,
                       const struct message *message);
