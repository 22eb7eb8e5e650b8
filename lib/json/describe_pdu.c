#include "lib/json/describe_pdu.h"

#include "base/utf8.h"
#include "lib/json/describe.h"
#include "lib/json/shapes.h"
#include "proto/cbs/scheme.h"
#include "proto/core/ap_buffer.h"
#include "proto/core/s1ap.h"

/* Whether the items of this list say something about each area, and do not only name it. */
static bool is_list_of_results(enum ap_field field)
{
    return field == AP_FAILED || field == AP_COMPLETED || field == AP_CANCELLED || field == AP_LOAD;
}

static json_t *describe_item(const struct ap_pdu *pdu, enum ap_field field,
                             const struct ap_item *item)
{
    static const char *const infos[] = {"exact", "overflow", "unknown"};
    if (!is_list_of_results(field))
        return describe_area(item->area);
    json_t *json = json_pack("{so}", "area", describe_area(item->area));
    if (item->group)
        SET(json, "in", describe_area(item->group));
    if (field == AP_FAILED) {
        SET(json, "cause", json_string(ap_cause_name(pdu->protocol, item->number)));
        SET_NUMBER(json, "cause_code", item->number);
    } else if (field == AP_LOAD) {
        SET_NUMBER(json, "free_bps", item->number);
    } else if (field == AP_CANCELLED || area_kind(item->area) == AREA_SAI) {
        SET_NUMBER(json, "broadcasts", item->number);
    }
    if (item->info != AP_COUNT_EXACT)
        SET(json, "count_is", json_string(infos[item->info]));
    return json;
}

static json_t *describe_list(const struct ap_pdu *pdu, enum ap_field field)
{
    const struct ap_value *value = &pdu->value[field];
    json_t *items = json_array();
    for (size_t i = 0; i < MIN(value->count, DESCRIBED_ITEMS_MAX); i++)
        json_array_append_new(items, describe_item(pdu, field, &value->items[i]));
    return json_pack("{sI so}", "count", (json_int_t)value->count, "items", items);
}

static json_t *describe_diagnostics(const struct ap_diagnostics *d)
{
    json_t *ies = json_array();
    for (size_t i = 0; i < d->count; i++)
        json_array_append_new(ies, json_pack("{si ss}", "id", d->errors[i].id, "error",
                                             d->errors[i].missing ? "missing" : "not understood"));
    return json_pack("{so* so}", "procedure", d->has_procedure ? json_integer(d->procedure) : NULL,
                     "ies", ies);
}

static json_t *describe_field(const struct ap_pdu *pdu, enum ap_field field)
{
    static const char *const categories[] = {"high", "background", "normal", "default"};
    const struct ap_value *value = &pdu->value[field];
    char name[160];
    switch (field) {
    case AP_CONTENT_INVALID:
    case AP_PAGING:
    case AP_CONCURRENT:
    case AP_STOP_ALL:
    case AP_SEND_INDICATION:
    case AP_TAIS_5GS: /* only their presence is known */
    case AP_AREAS_5GS:
    case AP_RAN_NODE:
    case AP_RAT_SELECTOR:
        return json_true();
    case AP_RECOVERY:
        return json_boolean(value->number);
    case AP_CATEGORY:
        return json_string(categories[value->number % COUNT(categories)]);
    case AP_CAUSE:
        return json_pack("{sI ss}", "code", (json_int_t)value->number, "name",
                         ap_cause_name(pdu->protocol, value->number));
    case AP_TIME_TO_WAIT:
        return json_sprintf("%u s", s1ap_time_to_wait_s(value->number));
    case AP_ENB:
        return describe_area(value->number);
    case AP_DIAGNOSTICS:
        return describe_diagnostics(&pdu->diagnostics);
    case AP_NAME:
        snprintf(name, sizeof name, "%.*s", (int)value->octets.size,
                 (const char *)value->octets.data);
        return json_string(printable(name));
    default:
        if (value->count || field == AP_AREAS)
            return describe_list(pdu, field);
        if (value->octets.size)
            return describe_hex(value->octets);
        return json_integer((json_int_t)value->number);
    }
}

static void add_decoded_content(json_t *json, const struct ap_pdu *pdu)
{
    if (ap_has(pdu, AP_CONTENT)) {
        uint8_t dcs = ap_has(pdu, AP_DCS) ? (uint8_t)pdu->value[AP_DCS].number : DCS_GSM7;
        SET(json, "text", describe_text(dcs, pdu->value[AP_CONTENT].octets));
        SET(json, "language", describe_language(dcs, pdu->value[AP_CONTENT].octets));
    }
    if (ap_has(pdu, AP_COORDINATES))
        SET(json, "shapes", describe_shapes(pdu->value[AP_COORDINATES].octets));
}

/* The first few of each criticality. Their values are in the capture. */
static void add_unknown_ies(json_t *json, const struct ap_pdu *pdu)
{
    const struct ap_flaws *kinds[] = {&pdu->flaws[AP_REJECTED_IE], &pdu->flaws[AP_SKIPPED_IE]};
    if (!kinds[0]->count && !kinds[1]->count)
        return;
    json_t *ids = json_array();
    for (size_t kind = 0; kind < COUNT(kinds); kind++)
        for (size_t i = 0; i < MIN(kinds[kind]->count, AP_FLAWS_KEPT); i++)
            json_array_append_new(ids, json_integer(kinds[kind]->first[i].id));
    SET(json, "unknown_ies", ids);
}

json_t *describe_pdu(const struct ap_protocol *protocol, struct octets encoded)
{
    static const char *const faults[AP_STATUSES] = {
        [AP_UNDECODABLE] = "undecodable",
        [AP_UNKNOWN_PROCEDURE] = "unknown procedure",
        [AP_REJECTED] = "an IE is missing or not understood",
        [AP_FALSELY_CONSTRUCTED] = "IEs are repeated or out of order"};
    struct decoded_pdu *in = ap_decode_new(protocol, encoded);
    const struct ap_pdu *pdu = &in->pdu;
    bool decoded = in->status != AP_UNDECODABLE && in->status != AP_UNKNOWN_PROCEDURE;
    json_t *json = json_pack("{ss* ss* sI}", "message",
                             decoded ? ap_message(protocol, pdu->kind, pdu->procedure)->name : NULL,
                             "fault", faults[in->status], "octets", (json_int_t)encoded.size);
    for (enum ap_field field = 0; field < AP_UNUSED && decoded; field++) {
        if (field == AP_WARNING_TYPE && ap_has(pdu, field))
            describe_warning_type(json, (uint16_t)pdu->value[field].number);
        else if (ap_has(pdu, field))
            SET(json, ap_field_names[field], describe_field(pdu, field));
    }
    add_unknown_ies(json, pdu);
    if (decoded)
        add_decoded_content(json, pdu);
    else
        SET(json, "first_octets",
            describe_hex((struct octets){encoded.data, MIN(encoded.size, 256)}));
    free(in);
    return json;
}
