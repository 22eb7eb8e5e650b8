#include "cbc_if/s1ap/findings.h"

#include "cbc_if/findings/areas.h"
#include "cbc_if/lte/findings.h"

const struct syntax_rules s1ap_syntax_rules = {
    .transfer_syntax_clause = "TS 36.413 10.2",
    /* An MME rightly sends an eNB much that is not about warnings, such as PAGING. So an unknown
     * procedure (10.3.4.1) earns no finding. */
    .unknown_procedure_clause = NULL,
    .ie_not_understood_clause = "TS 36.413 10.3.4.2",
    .ie_missing_clause = "TS 36.413 10.3.5",
    .ie_order_clause = "TS 36.413 10.3.6",
    .logical_error_clause = "TS 36.413 10.4",
    .definitions_clause = "TS 36.413 9.3.3",
    .out_of_order_outcome =
        "pwsd lets that pass, but a real eNB refuses the request as falsely constructed.",
    .unexpected_reason = "before S1 Setup had succeeded, or is not one that an MME sends unasked",
};

void s1ap_check_areas_served(struct findings *findings, const struct network *network,
                             const struct ap_pdu *pdu)
{
    const struct ap_value *list = &pdu->value[AP_AREAS];
    struct area_sample unknown = {0};
    for (size_t i = 0; i < list->count; i++) {
        if (area_is_served(network, list->items[i].area, RAT_LTE, NULL))
            return;
        area_sample_add(&unknown, list->items[i].area);
    }
    if (lte_has_list_of_later_kind(pdu))
        findings_add(findings, FINDING_AREA_ELSEWHERE, "%s", LIST_OF_LATER_KIND);
    else if (unknown.count)
        findings_add(findings, FINDING_AREA_ELSEWHERE,
                     "No cell of any eNB here matches the Warning Area List, which has %s.",
                     area_sample_text(&unknown).text);
}
