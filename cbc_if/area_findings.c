#include "cbc_if/area_findings.h"

#include "proto/core/sabp.h"
#include "proto/core/sbcap.h"

#define AREAS_NAMED 4
#define PLMN_FILLER_MASK 0x00f000U

/* Some entries of a list, which may have tens of thousands. */
struct sample {
    size_t count;
    area_t first[AREAS_NAMED];
};

static void sample_add(struct sample *sample, area_t area)
{
    if (sample->count < AREAS_NAMED)
        sample->first[sample->count] = area;
    sample->count++;
}

static struct detail sample_text(const struct sample *sample)
{
    struct detail list = {0};
    char text[AREA_TEXT_SIZE];
    for (size_t i = 0; i < MIN(sample->count, AREAS_NAMED); i++)
        detail_append(&list, "%s%s", i ? ", " : "", area_format(sample->first[i], text));
    if (sample->count > AREAS_NAMED)
        detail_append(&list, " and %zu more", sample->count - AREAS_NAMED);
    return list;
}

static const char *list_name(const struct ap_pdu *pdu, enum ap_field field)
{
    if (field == AP_TAIS)
        return "List of TAIs";
    return pdu->protocol == &sabp ? "Service Areas List" : "Warning Area List";
}

/* TS 25.419 9.2.11, TS 36.413 9.2.3.8: decimal digits, and a filler only before a two-digit MNC. */
static bool is_valid_plmn(uint32_t plmn)
{
    if ((plmn & PLMN_FILLER_MASK) == PLMN_FILLER_MASK)
        plmn &= ~PLMN_FILLER_MASK;
    for (; plmn; plmn >>= 4)
        if ((plmn & 0xf) > 9)
            return false;
    return true;
}

static void found_invalid_plmn(struct findings *findings, const struct ap_pdu *pdu,
                               const char *ie_name, const struct sample *invalid)
{
    findings_add_at(findings, FINDING_INVALID_AREA,
                    pdu->protocol == &sabp ? "TS 25.419 9.2.11" : "TS 36.413 9.2.3.8",
                    "The %s has a PLMN identity that is not decimal digits in %s. Only the fourth "
                    "digit may be the filler F, so 001-01 is the octets 00 F1 10.",
                    ie_name, sample_text(invalid).text);
}

static void check_identities(struct findings *findings, const struct ap_pdu *pdu,
                             enum ap_field field)
{
    const struct ap_value *list = &pdu->value[field];
    struct sample bad_plmns = {0}, barred_lacs = {0};
    for (size_t i = 0; i < list->count; i++) {
        area_t area = list->items[i].area;
        uint32_t lac = area_code(area) >> 16;
        if (!is_valid_plmn(area_plmn(area)))
            sample_add(&bad_plmns, area);
        if (area_kind(area) == AREA_SAI && (lac == 0 || lac == 0xfffe)) /* TS 25.419 9.2.11 */
            sample_add(&barred_lacs, area);
    }
    if (bad_plmns.count)
        found_invalid_plmn(findings, pdu, list_name(pdu, field), &bad_plmns);
    if (barred_lacs.count)
        findings_add(findings, FINDING_INVALID_AREA,
                     "The Service Areas List has the LAC 0x0000 or 0xFFFE, which no service area "
                     "may have, in %s.",
                     sample_text(&barred_lacs).text);
}

static int compare_areas(const void *left, const void *right)
{
    area_t a = *(const area_t *)left, b = *(const area_t *)right;
    return (a > b) - (a < b);
}

bool is_ascending(const struct ap_value *list)
{
    for (size_t i = 1; i < list->count; i++)
        if (list->items[i].area <= list->items[i - 1].area)
            return false;
    return true;
}

static void check_repeats(struct findings *findings, const struct ap_pdu *pdu, enum ap_field field)
{
    const struct ap_value *list = &pdu->value[field];
    if (is_ascending(list)) /* as most long lists are, which saves the sorting */
        return;
    area_t *sorted = new_zeroed(list->count, sizeof *sorted);
    for (size_t i = 0; i < list->count; i++)
        sorted[i] = list->items[i].area;
    qsort(sorted, list->count, sizeof *sorted, compare_areas);
    struct sample repeated = {0};
    for (size_t i = 1; i < list->count; i++)
        if (sorted[i] == sorted[i - 1] && (i == 1 || sorted[i] != sorted[i - 2]))
            sample_add(&repeated, sorted[i]);
    free(sorted);
    if (repeated.count)
        findings_add_at(findings, FINDING_AREA_REPEATED,
                        pdu->protocol == &sabp ? NULL : "TS 29.168 4.3.4.2",
                        "The %s names %s more than once. An area is served and answered only once.",
                        list_name(pdu, field), sample_text(&repeated).text);
}

void found_repeated_area(struct findings *findings, area_t area)
{
    char text[AREA_TEXT_SIZE];
    if (!findings_get(findings, FINDING_AREA_REPEATED))
        findings_add_at(findings, FINDING_AREA_REPEATED, "TS 36.413 9.2.1.46",
                        "The Warning Area List names %s more than once. An area is served and "
                        "answered only once.",
                        area_format(area, text));
}

static struct detail list_5gs_ies(const struct ap_pdu *pdu)
{
    struct detail list = {0};
    for (size_t i = 0; i < sbcap.ie_count; i++) {
        const struct ap_ie *ie = &sbcap.ies[i];
        if (ie->field >= AP_TAIS_5GS && ie->field <= AP_RAT_SELECTOR && ap_has(pdu, ie->field))
            detail_append(&list, "%sIE %u (%s)", list.text[0] ? ", " : "", ie->id, ie->name);
    }
    return list;
}

static bool has_5gs_area(const struct ap_pdu *pdu)
{
    return ap_has(pdu, AP_TAIS_5GS) || ap_has(pdu, AP_AREAS_5GS) || ap_has(pdu, AP_RAN_NODE) ||
           ap_has(pdu, AP_RAT_SELECTOR);
}

bool has_only_5gs_area(const struct ap_pdu *pdu)
{
    return has_5gs_area(pdu) && !ap_has(pdu, AP_TAIS) && !ap_has(pdu, AP_AREAS) &&
           !ap_has(pdu, AP_ENB);
}

static void check_5gs(struct findings *findings, const struct ap_pdu *pdu)
{
    const char *clause = pdu->procedure == SBCAP_STOP ? "TS 29.168 4.3.4.2.3" : NULL;
    if (has_only_5gs_area(pdu))
        findings_add_at(findings, FINDING_ONLY_5GS_AREA, clause,
                        "The request names its area only with %s. 5GS IEs are for a PWS-IWF, and "
                        "pwsd is an MME, so it was refused and reached no cell.",
                        list_5gs_ies(pdu).text);
    else if (has_5gs_area(pdu))
        findings_add_at(findings, FINDING_MIXED_5GS_AREA, clause,
                        "The request has %s beside its LTE area. A request to an MME must have no "
                        "5GS IEs, and only the LTE area was used.",
                        list_5gs_ies(pdu).text);
}

void check_area_lists(struct findings *findings, const struct ap_pdu *pdu)
{
    check_5gs(findings, pdu);
    check_identities(findings, pdu, AP_TAIS);
    check_identities(findings, pdu, AP_AREAS);
    area_t enb = pdu->value[AP_ENB].number;
    if (!is_valid_plmn(area_plmn(enb)))
        found_invalid_plmn(findings, pdu, "Global eNB ID", &(struct sample){1, {enb}});
    if (pdu->protocol == &sabp || pdu->protocol == &sbcap) {
        check_repeats(findings, pdu, AP_TAIS);
        check_repeats(findings, pdu, AP_AREAS);
    }
}

/* Whether the area has a cell of this radio type, in one of the chosen nodes or in any. */
static bool has_cell(const struct network *network, area_t area, enum rat rat, const bool *chosen)
{
    size_t count;
    const struct index_row *rows = network_area(network, area, &count);
    for (size_t i = 0; i < count; i++)
        if (rows[i].cell->config.rat == rat && (!chosen || chosen[rows[i].cell->node->index]))
            return true;
    return false;
}

static struct sample unknown_areas(const struct network *network, const struct ap_value *list,
                                   enum rat rat)
{
    struct sample unknown = {0};
    for (size_t i = 0; i < list->count; i++)
        if (!has_cell(network, list->items[i].area, rat, NULL))
            sample_add(&unknown, list->items[i].area);
    return unknown;
}

void check_service_areas(struct findings *findings, const struct network *network,
                         const struct ap_pdu *pdu)
{
    const struct ap_value *list = &pdu->value[AP_AREAS];
    struct sample unknown = unknown_areas(network, list, RAT_UMTS);
    if (unknown.count)
        findings_add(findings, FINDING_AREA_UNKNOWN,
                     "No cell matches %zu of the %zu entries of the Service Areas List: %s.",
                     unknown.count, list->count, sample_text(&unknown).text);
}

static void append_unknown(struct detail *detail, const struct ap_pdu *pdu, enum ap_field field,
                           const struct sample *unknown)
{
    if (unknown->count)
        detail_append(detail, " No cell matches %zu of the %zu entries of the %s: %s.",
                      unknown->count, pdu->value[field].count, list_name(pdu, field),
                      sample_text(unknown).text);
}

/* The decoder leaves such a list present and empty. */
static bool has_list_of_later_kind(const struct ap_pdu *pdu)
{
    return ap_has(pdu, AP_AREAS) && pdu->value[AP_AREAS].count == 0;
}

static const char later_kind[] =
    "The Warning Area List is of a kind from a later release, and so matches no cell.";

void check_sbcap_areas(struct findings *findings, const struct network *network,
                       const struct ap_pdu *pdu, const bool *chosen)
{
    const struct ap_value *areas = &pdu->value[AP_AREAS];
    /* With a Global eNB ID the List of TAIs picks nothing, and the other eNBs' areas are normal. */
    bool by_tais = ap_has(pdu, AP_TAIS) && !ap_has(pdu, AP_ENB);
    struct sample unknown_tais = unknown_areas(network, &pdu->value[AP_TAIS], RAT_LTE);
    struct sample unknown = {0}, left_out = {0};
    for (size_t i = 0; i < areas->count; i++) {
        area_t area = areas->items[i].area;
        if (!has_cell(network, area, RAT_LTE, by_tais ? chosen : NULL))
            sample_add(has_cell(network, area, RAT_LTE, NULL) ? &left_out : &unknown, area);
    }

    struct detail detail = {0};
    char text[AREA_TEXT_SIZE];
    area_t enb = pdu->value[AP_ENB].number;
    if (ap_has(pdu, AP_ENB) && !has_cell(network, enb, RAT_LTE, NULL))
        detail_append(&detail, " No eNB has the Global eNB ID %s.", area_format(enb, text));
    append_unknown(&detail, pdu, AP_TAIS, &unknown_tais);
    append_unknown(&detail, pdu, AP_AREAS, &unknown);
    if (left_out.count)
        detail_append(&detail,
                      " The List of TAIs selects no eNB that serves these entries of the Warning "
                      "Area List: %s.",
                      sample_text(&left_out).text);
    if (has_list_of_later_kind(pdu))
        detail_append(&detail, " %s", later_kind);
    if (detail.text[0]) /* each sentence has a space before it */
        findings_add_at(findings, FINDING_AREA_NOT_SERVED,
                        pdu->procedure == SBCAP_STOP ? "TS 23.041 9.1.3.4.3" : NULL, "%s",
                        detail.text + 1);
}

void check_s1ap_areas(struct findings *findings, const struct network *network,
                      const struct ap_pdu *pdu)
{
    const struct ap_value *list = &pdu->value[AP_AREAS];
    struct sample foreign = {0};
    for (size_t i = 0; i < list->count; i++) {
        if (has_cell(network, list->items[i].area, RAT_LTE, NULL))
            return;
        sample_add(&foreign, list->items[i].area);
    }
    if (has_list_of_later_kind(pdu))
        findings_add(findings, FINDING_AREA_ELSEWHERE, "%s", later_kind);
    else if (foreign.count)
        findings_add(findings, FINDING_AREA_ELSEWHERE,
                     "No cell of any eNB here matches the Warning Area List, which has %s.",
                     sample_text(&foreign).text);
}
