/* Findings about the areas that a request names. */
#pragma once

#include "proto/core/ap.h"
#include "sched/network.h"

/* What the lists show without the network: invalid and repeated entries, and 5GS IEs. */
void check_area_lists(struct findings *findings, const struct ap_pdu *pdu);
/* Strictly, so that it has no repeats. */
bool is_ascending(const struct ap_value *list);
/* Whether an SBc-AP request has 5GS area IEs and no LTE ones. */
bool has_only_5gs_area(const struct ap_pdu *pdu);

/* Entries that select no cell. `chosen` has the eNBs that get the request, by node index. */
void check_service_areas(struct findings *findings, const struct network *network,
                         const struct ap_pdu *pdu);
void check_sbcap_areas(struct findings *findings, const struct network *network,
                       const struct ap_pdu *pdu, const bool *chosen);

/* Every eNB gets a copy of an S1AP list, so each looks only at what concerns it: at the whole
 * network if none of its own cells is named, and at repeats among its own entries. */
void check_s1ap_areas(struct findings *findings, const struct network *network,
                      const struct ap_pdu *pdu);
void found_repeated_area(struct findings *findings, area_t area);
