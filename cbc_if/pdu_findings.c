#include "cbc_if/pdu_findings.h"

#include "proto/core/sabp.h"
#include "proto/core/sbcap.h"

/* TS 25.419 8.2.2 */
static void check_sabp_halves(struct findings *findings, const struct ap_pdu *pdu)
{
    bool paging = ap_has(pdu, AP_PAGING), type = ap_has(pdu, AP_WARNING_TYPE);
    if (type && !paging)
        findings_add(findings, FINDING_HALF_OF_PAGING,
                     "The Warning Type (IE 19) comes without the Paging ETWS Indicator (IE 18), so "
                     "no phone is paged.");
    if (paging && !type)
        findings_add(findings, FINDING_PAGING_WITHOUT_TYPE,
                     "The Paging ETWS Indicator (IE 18) comes without the Warning Type (IE 19) "
                     "that the paging message needs. pwsd pages with the type \"other\", and "
                     "with neither user alert nor popup.");
    if (ap_has(pdu, AP_SECURITY) && !paging)
        findings_add_at(findings, FINDING_SECURITY_WITHOUT_PRIMARY, "TS 25.419 8.2.2",
                        "The Warning Security Information (IE 20) goes out only with paging, and "
                        "the Paging ETWS Indicator (IE 18) is absent. It was not broadcast.");
    if (ap_has(pdu, AP_CONTENT_INVALID) && !paging)
        findings_add_at(findings, FINDING_NOTHING_TO_SEND, "TS 25.419 8.2.2",
                        "The Broadcast Message Content Validity Indicator (IE 21) rules out the "
                        "text, and no Paging ETWS Indicator (IE 18) asks for paging, so there is "
                        "nothing to send.");
}

static void check_sabp_values(struct findings *findings, const struct ap_pdu *pdu)
{
    unsigned bits = (unsigned)pdu->value[AP_CONTENT].number;
    if (bits % 8)
        findings_add(findings, FINDING_CONTENT_BITS,
                     "The Broadcast Message Content (IE 0) has %u bits, which is not a multiple of "
                     "8. pwsd took it as %u octets.",
                     bits, howmany(bits, 8));
    if (ap_has(pdu, AP_CATEGORY) && pdu->value[AP_CATEGORY].number == SABP_DEFAULT)
        findings_add(findings, FINDING_FORBIDDEN_VALUE,
                     "The Category (IE 1) is \"default\", which a CBC must not send. Send "
                     "\"normal\", as pwsd took it, or leave the IE out.");
}

/* TS 36.413 8.12.1.3 */
static void found_no_broadcast(struct findings *findings, const struct message *m)
{
    if (m->period_s == 0)
        findings_add(findings, FINDING_NO_BROADCAST,
                     "The Repetition Period is 0 and the Number of Broadcasts Requested is %u, so "
                     "an eNB does not broadcast the text. A period of 0 goes only with a number "
                     "of 1.",
                     m->broadcasts);
    else
        findings_add(findings, FINDING_NO_BROADCAST,
                     "The Number of Broadcasts Requested is 0, so an eNB does not broadcast the "
                     "text. 0 means \"until stopped\" only with the Concurrent Warning Message "
                     "Indicator, which is absent.");
}

/* TS 36.413 8.12.1.2 */
static void check_lte_halves(struct findings *findings, const struct ap_pdu *pdu,
                             const struct message *m)
{
    bool dcs = ap_has(pdu, AP_DCS), content = ap_has(pdu, AP_CONTENT);
    if (content && !dcs)
        findings_add(findings, FINDING_HALF_OF_TEXT,
                     "The Warning Message Contents come without a Data Coding Scheme, so an eNB "
                     "does not broadcast them.");
    else if (content && !m->has_text)
        found_no_broadcast(findings, m);
    else if (!content && !m->has_primary && dcs)
        findings_add(findings, FINDING_HALF_OF_TEXT,
                     "The Data Coding Scheme comes without Warning Message Contents or a Warning "
                     "Type, so there is nothing to broadcast.");
    else if (!content && !m->has_primary)
        findings_add(findings, FINDING_NOTHING_TO_SEND,
                     "The request has neither a Warning Type nor Warning Message Contents, so "
                     "there is nothing to broadcast.");
    else if (!content && dcs)
        findings_add(findings, FINDING_UNUSED_IE,
                     "Without Warning Message Contents an eNB has no use for the Data Coding "
                     "Scheme. Only the primary notification goes out.");

    if (ap_has(pdu, AP_COORDINATES) && m->has_primary && !m->has_text)
        findings_add(findings, FINDING_COORDINATES_DROPPED,
                     "SIB10 has no place for the Warning Area Coordinates, so every phone in the "
                     "cells is alerted, wherever it is.");
    if (ap_has(pdu, AP_SECURITY) && !m->has_primary)
        findings_add(findings, FINDING_SECURITY_WITHOUT_PRIMARY,
                     "The Warning Security Information belongs to a primary notification, and the "
                     "Warning Type is absent. It was not broadcast, and LTE has no use for it.");
}

void check_write_pdu(struct findings *findings, const struct ap_pdu *pdu,
                     const struct message *message)
{
    if (pdu->protocol == &sabp) {
        check_sabp_halves(findings, pdu);
        check_sabp_values(findings, pdu);
        return;
    }
    check_lte_halves(findings, pdu, message);
    if (pdu->protocol == &sbcap && pdu->value[AP_PERIOD].number > SBCAP_PERIOD_MAX_S)
        findings_add_at(findings, FINDING_FORBIDDEN_VALUE, "TS 29.168 4.4.5",
                        "The Repetition Period (IE 10) is 4096, which a CBC must not send and an "
                        "MME turns into 4095. A longer period goes in the Extended Repetition "
                        "Period (IE 21).");
}
