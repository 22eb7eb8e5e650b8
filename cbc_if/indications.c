#include "cbc_if/indications.h"

#include "proto/core/s1ap.h"
#include "proto/core/sabp.h"
#include "proto/core/sbcap.h"

#define INDICATED_EMERGENCY_AREAS_MAX 256

void indications_owe(struct cell *const *cells, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        struct cell *cell = cells[i];
        cell->indications_owed =
            (uint16_t)(OWED_TO_CBCS | (cell->config.rat == RAT_LTE ? OWED_TO_MMES : 0) |
                       (cell->on_air ? OWED_IF_DOWN : 0));
        cell->toward_cbcs.reload_entry = cell->toward_mmes.reload_entry = 0;
        cell->node->network->owed_changed = true;
    }
}

void indications_paid(struct cell *cell, enum interface interface)
{
    cell->node->network->owed_changed |= (cell->indications_owed & owed_bit(interface)) != 0;
    cell->indications_owed &= (uint16_t)~owed_bit(interface);
}

/* TS 25.419 8.7, 8.8 */
static void encode_umts(struct exchange *x, const struct indication *indication,
                        struct ap_item *areas)
{
    bool data_kept = indication->restart && indication->cells[0]->data_kept;
    struct ap_pdu out;
    ap_start(&out, &sabp, AP_INITIATING, indication->restart ? SABP_RESTART : SABP_FAILURE);
    ap_set_list(&out, AP_AREAS, areas, indication->count);
    ap_set(&out, AP_RECOVERY)->number = data_kept;
    exchange_answer(x, &out);
    exchange_summarise(x, "%s for %zu areas",
                       !indication->restart ? "FAILURE"
                       : data_kept          ? "RESTART, data available,"
                                            : "RESTART, data lost,",
                       indication->count);
}

static void add_once(struct ap_value *list, size_t most, area_t area)
{
    for (size_t i = 0; i < list->count; i++)
        if (list->items[i].area == area)
            return;
    if (list->count < most)
        list->items[list->count++] = (struct ap_item){.area = area};
}

/* TS 36.413 8.12.3, 8.12.4; TS 29.168 4.3.3E, 4.3.3F */
static void encode_lte(struct exchange *x, const struct indication *indication, struct ap_item *ids)
{
    struct ap_item tai_items[NODE_CELLS_MAX], area_items[INDICATED_EMERGENCY_AREAS_MAX];
    struct ap_value tais = {.items = tai_items}, areas = {.items = area_items};
    for (size_t i = 0; indication->restart && i < indication->count; i++) {
        const struct cell_config *cell = &indication->cells[i]->config;
        add_once(&tais, COUNT(tai_items), cell->tai);
        for (uint32_t j = 0; j < cell->emergency_area_count; j++)
            add_once(&areas, COUNT(area_items),
                     area_make(AREA_EMERGENCY, 0, cell->emergency_areas[j]));
    }
    struct ap_pdu out;
    if (x->interface == INTERFACE_S1AP)
        ap_start(&out, &s1ap, AP_INITIATING, indication->restart ? S1AP_RESTART : S1AP_FAILURE);
    else
        ap_start(&out, &sbcap, AP_INITIATING, indication->restart ? SBCAP_RESTART : SBCAP_FAILURE);
    area_t enb = ap_set(&out, AP_ENB)->number = ecgi_enb(indication->areas[0]);
    ap_set_list(&out, AP_AREAS, ids, indication->count);
    ap_set_list(&out, AP_TAIS, tais.items, tais.count);
    ap_set_list(&out, AP_EMERGENCY_AREAS, areas.items, areas.count);
    exchange_answer(x, &out);
    char text[AREA_TEXT_SIZE];
    const struct cell *first = indication->cells[0];
    exchange_summarise(x, "%s for %zu cells of %s",
                       ap_message(out.protocol, out.kind, out.procedure)->name, indication->count,
                       first ? first->config.node : area_format(enb, text));
}

void indication_encode(struct exchange *x, const struct indication *indication)
{
    struct ap_item *items = new_zeroed(indication->count, sizeof *items);
    for (size_t i = 0; i < indication->count; i++)
        items[i].area = indication->areas[i];
    (x->interface == INTERFACE_SABP ? encode_umts : encode_lte)(x, indication, items);
    free(items);
}
