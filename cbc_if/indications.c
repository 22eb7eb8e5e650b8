#include "cbc_if/indications.h"

#include "proto/s1ap.h"
#include "proto/sbcap.h"

#define INDICATED_EMERGENCY_AREAS_MAX 256

void indications_owe(struct cell *const *cells, size_t count)
{
    for (size_t i = 0; i < count; i++)
        cells[i]->untold = UINT16_MAX;
}

static bool take(struct indication *indication, const struct node *node, unsigned audience,
                 bool restart)
{
    indication->restart = restart;
    indication->count = 0;
    for (size_t i = 0; i < node->cell_count; i++) {
        struct cell *cell = node->cells[i];
        if (cell->untold & audience && cell->on_air == restart) {
            cell->untold &= (uint16_t)~audience;
            indication->cells[indication->count++] = cell;
        }
    }
    return indication->count > 0;
}

bool indication_take(struct indication *indication, const struct node *node, unsigned audience)
{
    return take(indication, node, audience, false) || take(indication, node, audience, true);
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
void indication_encode(struct exchange *x, const struct indication *indication)
{
    struct ap_item ids[NODE_CELLS_MAX], tai_items[NODE_CELLS_MAX],
        area_items[INDICATED_EMERGENCY_AREAS_MAX];
    struct ap_value tais = {.items = tai_items}, areas = {.items = area_items};
    const struct cell_config *first = &indication->cells[0]->config;
    for (size_t i = 0; i < indication->count; i++) {
        const struct cell_config *cell = &indication->cells[i]->config;
        ids[i] = (struct ap_item){.area = cell->id};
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
    ap_set(&out, AP_ENB)->number = cell_enb(first);
    ap_set_list(&out, AP_AREAS, ids, indication->count);
    ap_set_list(&out, AP_TAIS, tais.items, tais.count);
    ap_set_list(&out, AP_EMERGENCY_AREAS, areas.items, areas.count);
    exchange_answer(x, &out);
    exchange_summarise(x, "%s for %zu cells of %s",
                       ap_message(out.protocol, out.kind, out.procedure)->name, indication->count,
                       first->node);
}
