#include "cbc_if/pdu_findings.h"

#include "proto/sabp.h"

static void add_if(bool found, struct findings *findings, enum finding_code code)
{
    if (found)
        findings_add(findings, code, "%s", finding_kinds[code].meaning);
}

void check_write_pdu(struct findings *findings, const struct ap_pdu *pdu,
                     const struct message *message)
{
    bool umts = pdu->protocol == &sabp;
    bool dcs = ap_has(pdu, AP_DCS), content = ap_has(pdu, AP_CONTENT);
    add_if(pdu->ignored_ies, findings, FINDING_IGNORED_IES);
    add_if(umts && ap_has(pdu, AP_PAGING) != ap_has(pdu, AP_WARNING_TYPE), findings,
           FINDING_HALF_OF_PAGING);
    add_if(!umts && dcs != content, findings, FINDING_HALF_OF_TEXT);
    add_if(!umts && dcs && content && !message->has_text, findings, FINDING_NO_BROADCAST);
}
