/* The findings that are S1AP's own. It shares the others with SBc-AP, in lte/findings.h. */
#pragma once

#include "cbc_if/findings/syntax.h"
#include "sched/network.h"

extern const struct syntax_rules s1ap_syntax_rules;

/* For an eNB none of whose cells the Warning Area List names. Every eNB gets a copy of the whole
 * list, so that is a finding only if the list names no cell of any other eNB either. */
void s1ap_check_areas_served(struct findings *findings, const struct network *network,
                             const struct ap_pdu *pdu);
