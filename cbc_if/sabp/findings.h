/* The findings that a SABP request's IEs can earn. */
#pragma once

#include "cbc_if/findings/syntax.h"
#include "sched/network.h"

extern const struct syntax_rules sabp_syntax_rules;

/* Looks for invalid and repeated areas in the Service Areas List. */
void sabp_check_area_lists(struct findings *findings, const struct ap_pdu *pdu);
/* Looks for areas in the Service Areas List that match no cell. */
void sabp_check_areas_served(struct findings *findings, const struct network *network,
                             const struct ap_pdu *pdu);
/* Looks for IEs of a write that lack their partner, or whose value is not allowed. */
void sabp_check_write(struct findings *findings, const struct ap_pdu *pdu,
                      const struct message *message);
