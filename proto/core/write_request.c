#include "proto/core/write_request.h"

#include "proto/core/sabp.h"

#define LTE_PERIOD_MAX_S 4095

/* TS 25.419 8.2.2 */
static void apply_sabp_rules(struct message *m, const struct ap_pdu *pdu)
{
    m->has_primary = ap_has(pdu, AP_PAGING);
    if (!ap_has(pdu, AP_WARNING_TYPE)) /* RRC needs one; "other" sends the phone to the text */
        m->warning_type = WARNING_OTHER << WARNING_TYPE_SHIFT;
    m->has_text = !ap_has(pdu, AP_CONTENT_INVALID);
    uint64_t category = ap_has(pdu, AP_CATEGORY) ? pdu->value[AP_CATEGORY].number : SABP_NORMAL;
    if (category == SABP_HIGH)
        m->category = CATEGORY_HIGH;
    else if (category == SABP_BACKGROUND)
        m->category = CATEGORY_BACKGROUND;
}

/* TS 36.413 8.12.1.2 and 8.12.1.3; TS 29.168 4.4.5 */
static void apply_lte_rules(struct message *m, const struct ap_pdu *pdu)
{
    m->has_primary = ap_has(pdu, AP_WARNING_TYPE);
    m->concurrent = ap_has(pdu, AP_CONCURRENT);
    m->coordinates = pdu->value[AP_COORDINATES].octets;
    m->period_s = ap_has(pdu, AP_EXTENDED_PERIOD) ? (uint32_t)pdu->value[AP_EXTENDED_PERIOD].number
                                                  : MIN(m->period_s, LTE_PERIOD_MAX_S);
    bool repeats = m->period_s > 0 && (m->broadcasts > 1 || m->concurrent);
    m->has_text = ap_has(pdu, AP_DCS) && ap_has(pdu, AP_CONTENT) && (m->broadcasts == 1 || repeats);
}

void message_from_pdu(struct message *m, const struct ap_pdu *pdu)
{
    *m = (struct message){
        .id = (uint16_t)pdu->value[AP_MESSAGE_ID].number,
        .serial = (uint16_t)pdu->value[AP_SERIAL].number,
        .warning_type = (uint16_t)pdu->value[AP_WARNING_TYPE].number,
        .dcs = (uint8_t)pdu->value[AP_DCS].number,
        .period_s = (uint32_t)pdu->value[AP_PERIOD].number,
        .broadcasts = (uint32_t)pdu->value[AP_BROADCASTS].number,
        .content = pdu->value[AP_CONTENT].octets,
    };
    if (pdu->protocol == &sabp)
        apply_sabp_rules(m, pdu);
    else
        apply_lte_rules(m, pdu);
    m->has_security = m->has_primary && ap_has(pdu, AP_SECURITY);
    if (m->has_security)
        memcpy(m->security, pdu->value[AP_SECURITY].octets.data, SECURITY_OCTETS);
    if (!m->has_text)
        m->content = m->coordinates = (struct octets){0};
}

void message_to_pdu(const struct message *m, struct ap_pdu *pdu)
{
    static const uint8_t no_pages[] = {0};
    static const uint8_t categories[] = {SABP_NORMAL, SABP_HIGH, SABP_BACKGROUND};
    bool is_sabp = pdu->protocol == &sabp;
    ap_set(pdu, AP_MESSAGE_ID)->number = m->id;
    ap_set(pdu, AP_SERIAL)->number = m->serial;
    ap_set(pdu, AP_CATEGORY)->number = categories[m->category];
    uint32_t least_period_s = is_sabp ? 1 : 0;
    ap_set(pdu, AP_PERIOD)->number = m->has_text ? m->period_s : least_period_s;
    ap_set(pdu, AP_BROADCASTS)->number = m->has_text ? m->broadcasts : 1;
    if (!is_sabp && m->has_text && m->period_s > LTE_PERIOD_MAX_S) {
        pdu->value[AP_PERIOD].number = LTE_PERIOD_MAX_S;
        ap_set(pdu, AP_EXTENDED_PERIOD)->number = m->period_s;
    }
    if (m->has_text || is_sabp) { /* SABP must have these even without a text */
        ap_set(pdu, AP_DCS)->number = m->dcs;
        ap_set(pdu, AP_CONTENT)->octets = m->has_text ? m->content : (struct octets){no_pages, 1};
    }
    if (!m->has_text)
        ap_set(pdu, AP_CONTENT_INVALID);
    if (m->has_primary) {
        ap_set(pdu, AP_PAGING);
        ap_set(pdu, AP_WARNING_TYPE)->number = m->warning_type;
    }
    if (m->has_security)
        ap_set(pdu, AP_SECURITY)->octets = (struct octets){m->security, SECURITY_OCTETS};
    if (m->concurrent)
        ap_set(pdu, AP_CONCURRENT);
    if (m->coordinates.size)
        ap_set(pdu, AP_COORDINATES)->octets = m->coordinates;
}
