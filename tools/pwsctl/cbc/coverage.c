#include "tools/pwsctl/cbc/coverage.h"

#include "proto/core/sabp.h"
#include "proto/core/sbcap.h"

static void add_unreached(struct coverage *coverage, const struct ap_value *areas)
{
    char text[AREA_TEXT_SIZE];
    for (size_t i = 0; i < areas->count; i++)
        json_object_set_new(coverage->unreached, area_format(areas->items[i].area, text),
                            json_null());
}

void coverage_start(struct coverage *coverage, struct ap_value areas)
{
    *coverage = (struct coverage){.kind = areas.count ? area_kind(areas.items->area) : AREA_NONE,
                                  .unreached = json_object()};
    add_unreached(coverage, &areas);
}

static void take_reached(struct coverage *coverage, const struct ap_value *cells)
{
    char text[AREA_TEXT_SIZE];
    for (const struct ap_item *item = cells->items; item < cells->items + cells->count; item++) {
        area_t area = area_kind(item->area) == coverage->kind ? item->area : item->group;
        if (area_kind(area) == coverage->kind)
            json_object_del(coverage->unreached, area_format(area, text));
        else
            coverage->has_other_kind = true;
        coverage->some_cell_did_it = true;
    }
}

void coverage_take(struct coverage *coverage, const struct ap_pdu *answer)
{
    size_t named = json_object_size(coverage->unreached);
    if (ap_has(answer, AP_COMPLETED))
        take_reached(coverage, &answer->value[AP_COMPLETED]);
    if (ap_has(answer, AP_CANCELLED))
        take_reached(coverage, &answer->value[AP_CANCELLED]);
    coverage->empty_enbs += answer->value[AP_EMPTY_ENBS].count;
    coverage->is_known |= answer->protocol == &sabp ||
                          answer->procedure == SBCAP_WRITE_REPLACE_INDICATION ||
                          answer->procedure == SBCAP_STOP_INDICATION;
    /* TS 23.041 9.2.2: a replace that stopped the old message and no more is in both lists. */
    if (ap_has(answer, AP_FAILED)) {
        add_unreached(coverage, &answer->value[AP_FAILED]);
        coverage->some_cell_did_it = json_object_size(coverage->unreached) < named;
    }
}

bool coverage_lacks(const struct coverage *coverage)
{
    return coverage->is_known && !coverage->has_other_kind &&
           json_object_size(coverage->unreached) > 0;
}

void coverage_free(struct coverage *coverage)
{
    json_decref(coverage->unreached);
}
