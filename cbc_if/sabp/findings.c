#include "cbc_if/sabp/findings.h"

#include "cbc_if/findings/areas.h"
#include "proto/core/sabp.h"

#define SERVICE_AREAS_LIST "Service Areas List"

const struct syntax_rules sabp_syntax_rules = {
    .transfer_syntax_clause = "TS 25.419 10.2",
    .unknown_procedure_clause = "TS 25.419 10.3.4.1",
    .ie_not_understood_clause = "TS 25.419 10.3.4.2",
    .ie_missing_clause = "TS 25.419 10.3.5",
    .ie_order_clause = "TS 25.419 10.3.6",
    .logical_error_clause = "TS 25.419 10.4",
    .definitions_clause = "TS 25.419 9.3.3",
    .out_of_order_outcome = "An RNC refuses such a request as falsely constructed.",
    .unexpected_reason = "from the CBC, which only ever receives that message",
};

/* TS 25.419 9.2.11 */
static bool has_barred_lac(area_t area)
{
    uint32_t lac = area_code(area) >> 16;
    return area_kind(area) == AREA_SAI && (lac == 0 || lac == 0xfffe);
}

static void check_lacs(struct findings *findings, const struct ap_value *list)
{
    struct area_sample barred = {0};
    for (size_t i = 0; i < list->count; i++)
        if (has_barred_lac(list->items[i].area))
            area_sample_add(&barred, list->items[i].area);
    if (barred.count)
        findings_add(findings, FINDING_INVALID_AREA,
                     "The Service Areas List has the LAC 0x0000 or 0xFFFE, which no service area "
                     "may have, in %s.",
                     area_sample_text(&barred).text);
}

void sabp_check_area_lists(struct findings *findings, const struct ap_pdu *pdu)
{
    const struct ap_value *list = &pdu->value[AP_AREAS];
    check_plmns(findings, list, SERVICE_AREAS_LIST, "TS 25.419 9.2.11");
    check_lacs(findings, list);
    check_repeats(findings, list, SERVICE_AREAS_LIST, NULL);
}

void sabp_check_areas_served(struct findings *findings, const struct network *network,
                             const struct ap_pdu *pdu)
{
    const struct ap_value *list = &pdu->value[AP_AREAS];
    struct area_sample unknown = unknown_areas(network, list, RAT_UMTS);
    if (unknown.count)
        findings_add(findings, FINDING_AREA_UNKNOWN,
                     "No cell matches %zu of the %zu entries of the Service Areas List: %s.",
                     unknown.count, list->count, area_sample_text(&unknown).text);
}

/* TS 25.419 8.2.2 */
static void check_paging_ies(struct findings *findings, const struct ap_pdu *pdu)
{
    bool has_paging = ap_has(pdu, AP_PAGING), has_type = ap_has(pdu, AP_WARNING_TYPE);
    if (has_type && !has_paging)
        findings_add(findings, FINDING_HALF_OF_PAGING,
                     "The Warning Type (IE 19) comes without the Paging ETWS Indicator (IE 18), so "
                     "no phone is paged.");
    if (has_paging && !has_type)
        findings_add(findings, FINDING_PAGING_WITHOUT_TYPE,
                     "The Paging ETWS Indicator (IE 18) comes without the Warning Type (IE 19) "
                     "that the paging message needs. pwsd pages with the type \"other\", and "
                     "with neither user alert nor popup.");
    if (ap_has(pdu, AP_SECURITY) && !has_paging)
        findings_add_at(findings, FINDING_SECURITY_WITHOUT_PRIMARY, "TS 25.419 8.2.2",
                        "The Warning Security Information (IE 20) goes out only with paging, and "
                        "the Paging ETWS Indicator (IE 18) is absent. It was not broadcast.");
    if (ap_has(pdu, AP_CONTENT_INVALID) && !has_paging)
        findings_add_at(findings, FINDING_NOTHING_TO_SEND, "TS 25.419 8.2.2",
                        "The Broadcast Message Content Validity Indicator (IE 21) rules out the "
                        "text, and no Paging ETWS Indicator (IE 18) asks for paging, so there is "
                        "nothing to send.");
}

static void check_values(struct findings *findings, const struct ap_pdu *pdu)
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

void sabp_check_write(struct findings *findings, const struct ap_pdu *pdu,
                      const struct message *message)
{
    check_paging_ies(findings, pdu);
    check_values(findings, pdu);
}
