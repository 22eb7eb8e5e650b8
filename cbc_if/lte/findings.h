/* The findings that SBc-AP and S1AP have in common, as an MME passes a CBC's IEs on unchanged. */
#pragma once

#include "proto/cbs/message.h"
#include "proto/core/ap.h"
#include "sched/findings/findings.h"

/* What findings call the two lists. */
#define LIST_OF_TAIS "List of TAIs"
#define WARNING_AREA_LIST "Warning Area List"
/* The sentence for a list of which lte_has_list_of_later_kind() is true. */
#define LIST_OF_LATER_KIND                                                                         \
    "The Warning Area List is of a kind from a later release, and so matches no cell."

bool lte_has_list_of_later_kind(const struct ap_pdu *pdu);

/* Checks the PLMN identities in both lists and in the Global eNB ID. */
void lte_check_plmns(struct findings *findings, const struct ap_pdu *pdu);
/* Adds the finding for an area that the caller has met twice in the Warning Area List. */
void lte_found_repeated_area(struct findings *findings, area_t area);
/* Checks that a write's IEs make up a whole primary notification, a whole text, or both. */
void lte_check_write(struct findings *findings, const struct ap_pdu *pdu,
                     const struct message *message);
