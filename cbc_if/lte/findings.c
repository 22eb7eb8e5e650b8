#include "cbc_if/lte/findings.h"

#include "cbc_if/findings/areas.h"

#define PLMN_CLAUSE "TS 36.413 9.2.3.8"

/* The decoder leaves such a list present and empty. */
bool lte_has_list_of_later_kind(const struct ap_pdu *pdu)
{
    return ap_has(pdu, AP_AREAS) && pdu->value[AP_AREAS].count == 0;
}

void lte_check_plmns(struct findings *findings, const struct ap_pdu *pdu)
{
    struct ap_item enb = {.area = pdu->value[AP_ENB].number};
    check_plmns(findings, &pdu->value[AP_TAIS], LIST_OF_TAIS, PLMN_CLAUSE);
    check_plmns(findings, &pdu->value[AP_AREAS], WARNING_AREA_LIST, PLMN_CLAUSE);
    check_plmns(findings, &(struct ap_value){.items = &enb, .count = 1}, "Global eNB ID",
                PLMN_CLAUSE);
}

void lte_found_repeated_area(struct findings *findings, area_t area)
{
    char text[AREA_TEXT_SIZE];
    if (!findings_get(findings, FINDING_AREA_REPEATED))
        findings_add_at(findings, FINDING_AREA_REPEATED, "TS 36.413 9.2.1.46",
                        "The Warning Area List names %s more than once. An area is served and "
                        "answered only once.",
                        area_format(area, text));
}

/* TS 36.413 8.12.1.3 */
static void found_no_broadcast(struct findings *findings, const struct message *message)
{
    if (message->period_s == 0)
        findings_add(findings, FINDING_NO_BROADCAST,
                     "The Repetition Period is 0 and the Number of Broadcasts Requested is %u, so "
                     "an eNB does not broadcast the text. A period of 0 goes only with a number "
                     "of 1.",
                     message->broadcasts);
    else
        findings_add(findings, FINDING_NO_BROADCAST,
                     "The Number of Broadcasts Requested is 0, so an eNB does not broadcast the "
                     "text. 0 means \"until stopped\" only with the Concurrent Warning Message "
                     "Indicator, which is absent.");
}

/* TS 36.413 8.12.1.2 */
void lte_check_write(struct findings *findings, const struct ap_pdu *pdu,
                     const struct message *message)
{
    bool has_dcs = ap_has(pdu, AP_DCS), has_content = ap_has(pdu, AP_CONTENT);
    if (has_content && !has_dcs)
        findings_add(findings, FINDING_HALF_OF_TEXT,
                     "The Warning Message Contents come without a Data Coding Scheme, so an eNB "
                     "does not broadcast them.");
    else if (has_content && !message->has_text)
        found_no_broadcast(findings, message);
    else if (!has_content && !message->has_primary && has_dcs)
        findings_add(findings, FINDING_HALF_OF_TEXT,
                     "The Data Coding Scheme comes without Warning Message Contents or a Warning "
                     "Type, so there is nothing to broadcast.");
    else if (!has_content && !message->has_primary)
        findings_add(findings, FINDING_NOTHING_TO_SEND,
                     "The request has neither a Warning Type nor Warning Message Contents, so "
                     "there is nothing to broadcast.");
    else if (!has_content && has_dcs)
        findings_add(findings, FINDING_UNUSED_IE,
                     "Without Warning Message Contents an eNB has no use for the Data Coding "
                     "Scheme. Only the primary notification goes out.");

    if (ap_has(pdu, AP_COORDINATES) && message->has_primary && !message->has_text)
        findings_add(findings, FINDING_COORDINATES_DROPPED,
                     "SIB10 has no place for the Warning Area Coordinates, so every phone in the "
                     "cells is alerted, wherever it is.");
    if (ap_has(pdu, AP_SECURITY) && !message->has_primary)
        findings_add(findings, FINDING_SECURITY_WITHOUT_PRIMARY,
                     "The Warning Security Information belongs to a primary notification, and the "
                     "Warning Type is absent. It was not broadcast, and LTE has no use for it.");
}
