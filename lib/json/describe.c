#include "lib/json/describe.h"

#include <time.h>

#include "lib/log.h"
#include "proto/cbs/text.h"
#include "proto/core/ap_buffer.h"
#include "proto/core/s1ap.h"

json_t *describe_hex(struct octets octets)
{
    char *text = new_zeroed(2 * octets.size + 1, 1);
    for (size_t i = 0; i < 2 * octets.size; i++)
        text[i] = "0123456789abcdef"[octets.data[i / 2] >> (i % 2 ? 0 : 4) & 15];
    json_t *json = json_string(text);
    free(text);
    return json;
}

json_t *describe_area(area_t area)
{
    char text[AREA_TEXT_SIZE];
    return json_string(area_format(area, text));
}

json_t *describe_time(int64_t unix_us)
{
    struct tm utc = {0};
    char text[48];
    gmtime_r(&(time_t){unix_us / SECOND_US}, &utc);
    strftime(text, sizeof text, "%FT%T", &utc);
    return json_sprintf("%s.%03dZ", text, (int)(unix_us / MS_US % 1000));
}

json_t *describe_text(uint8_t dcs, struct octets content)
{
    char text[CBS_TEXT_SIZE];
    return cbs_decode(dcs, content, text) ? json_string(text) : json_null();
}

static void describe_warning_type(json_t *object, uint16_t value)
{
    unsigned type = value >> WARNING_TYPE_SHIFT;
    SET(object, "warning_type",
        type < WARNING_TYPES ? json_string(warning_type_names[type]) : json_integer(type));
    SET(object, "alert", json_boolean(value & WARNING_ALERT));
    SET(object, "popup", json_boolean(value & WARNING_POPUP));
}

void describe_message(json_t *object, const struct message *m)
{
    SET_NUMBER(object, "message_id", m->id);
    SET_NUMBER(object, "serial", m->serial);
    if (m->has_primary)
        describe_warning_type(object, m->warning_type);
    if (m->has_security)
        SET(object, "security", describe_hex((struct octets){m->security, SECURITY_OCTETS}));
    if (!m->has_text)
        return;
    SET(object, "text", describe_text(m->dcs, m->content));
    SET_NUMBER(object, "page_count", cbs_page_count(m->content));
    SET_NUMBER(object, "dcs", m->dcs);
    SET(object, "content", describe_hex(m->content));
    if (m->coordinates.size)
        SET(object, "coordinates", describe_hex(m->coordinates));
    SET_NUMBER(object, "period_s", m->period_s);
    SET_NUMBER(object, "broadcasts", m->broadcasts);
    SET(object, "category", json_string(category_names[m->category]));
    SET(object, "concurrent", json_boolean(m->concurrent));
}

static json_t *describe_item(const struct ap_pdu *pdu, enum ap_field field,
                             const struct ap_item *item)
{
    static const char *const infos[] = {"exact", "overflow", "unknown"};
    if (field != AP_FAILED && field != AP_COMPLETED && field != AP_CANCELLED && field != AP_LOAD)
        return describe_area(item->area);
    json_t *json = json_pack("{so}", "area", describe_area(item->area));
    if (item->group)
        SET(json, "in", describe_area(item->group));
    if (field == AP_FAILED)
        SET(json, "cause", json_string(ap_cause_name(pdu->protocol, item->number)));
    else if (field == AP_LOAD)
        SET_NUMBER(json, "free_bps", item->number);
    else if (field == AP_CANCELLED || area_kind(item->area) == AREA_SAI)
        SET_NUMBER(json, "broadcasts", item->number);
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
    case AP_ALL:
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
        return value->count || field == AP_AREAS ? describe_list(pdu, field)
               : value->octets.size              ? describe_hex(value->octets)
                                                 : json_integer((json_int_t)value->number);
    }
}

json_t *describe_pdu(const struct ap_protocol *protocol, struct octets encoded)
{
    static const char *const faults[AP_STATUSES] = {
        [AP_UNDECODABLE] = "undecodable",
        [AP_UNKNOWN_PROCEDURE] = "unknown procedure",
        [AP_REJECTED] = "an IE is missing or not understood",
        [AP_FALSELY_CONSTRUCTED] = "IEs are repeated or out of order"};
    struct decoded *in = ap_decode_new(protocol, encoded);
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
    if (decoded && ap_has(pdu, AP_CONTENT))
        SET(json, "text",
            describe_text((uint8_t)pdu->value[AP_DCS].number, pdu->value[AP_CONTENT].octets));
    if (!decoded)
        SET(json, "first_octets",
            describe_hex((struct octets){encoded.data, MIN(encoded.size, 256)}));
    free(in);
    return json;
}
