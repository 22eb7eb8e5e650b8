#include "tools/pwsctl/areas.h"

#include "proto/core/plmn.h"
#include "tools/pwsctl/exit.h"
#include "tools/pwsctl/fields.h"
#include "tools/pwsctl/rest.h"

area_t area_of(const json_t *value, enum area_kind kind)
{
    area_t area;
    return json_is_string(value) && area_parse(kind, json_string_value(value), &area) ? area : 0;
}

/* A daemon of release 0.1.0 lists no PLMNs, as a cell has only that of its identity. */
static bool has_plmn(const json_t *cell, area_t id, uint32_t wanted)
{
    const json_t *plmns = json_object_get(cell, "plmns");
    for (size_t i = 0; i < json_array_size(plmns); i++) {
        const char *text = json_string_value(json_array_get(plmns, i));
        uint32_t plmn;
        if (text && plmn_parse(text, &plmn) && plmn == wanted)
            return true;
    }
    return area_plmn(id) == wanted;
}

static bool has_emergency_area(const json_t *cell, area_t wanted)
{
    const json_t *areas = json_object_get(cell, "emergency_areas");
    for (size_t i = 0; i < json_array_size(areas); i++)
        if (area_of(json_array_get(areas, i), AREA_EMERGENCY) == wanted)
            return true;
    return false;
}

/* Whether `wanted` is the cell's area `own`, in any of the cell's PLMNs. */
static bool is_in_any_plmn(const json_t *cell, area_t own, area_t wanted)
{
    return area_in_plmn(own, area_plmn(wanted)) == wanted && has_plmn(cell, own, area_plmn(wanted));
}

static bool is_selected(const json_t *cell, area_t id, const struct selector *selector)
{
    uint32_t lac = area_code(id) >> 16;
    switch (selector->kind) {
    case SELECT_CELL:
        return has_value(cell, "name", selector->name);
    case SELECT_NODE:
        return has_value(cell, "node", selector->name);
    case SELECT_SAI:
        return is_in_any_plmn(cell, id, selector->area);
    case SELECT_LAC: /* a number alone, or with a PLMN */
        return area_kind(id) == AREA_SAI &&
               (selector->area == lac ||
                is_in_any_plmn(cell, area_make(AREA_LAI, area_plmn(id), lac), selector->area));
    case SELECT_TAI:
        return is_in_any_plmn(cell, area_of(json_object_get(cell, "tai"), AREA_TAI),
                              selector->area);
    case SELECT_ECGI: /* it has the primary PLMN (TS 36.331 6.3.4) */
        return selector->area == id;
    default:
        return has_emergency_area(cell, selector->area);
    }
}

/* A shared UMTS cell has an SAI in each of its PLMNs, and goes by that in the selector's. */
static area_t identity_for(area_t id, const struct selector *selector)
{
    enum area_kind kind = area_kind(selector->area);
    return kind == AREA_SAI || kind == AREA_LAI ? area_in_plmn(id, area_plmn(selector->area)) : id;
}

static bool identity_of(const json_t *cell, area_t *id)
{
    const char *sai = json_string_value(json_object_get(cell, "sai"));
    const char *ecgi = json_string_value(json_object_get(cell, "ecgi"));
    return sai ? area_parse(AREA_SAI, sai, id) : ecgi && area_parse(AREA_ECGI, ecgi, id);
}

bool area_has_cell(const struct selection *area, const json_t *cell)
{
    area_t id = 0;
    bool selected = area->all;
    identity_of(cell, &id);
    for (size_t i = 0; i < area->count && !selected; i++)
        selected = is_selected(cell, id, &area->selectors[i]);
    return selected;
}

/* Asks the daemon for the area's cells of one radio. Returns a selector that matches none, or
 * NULL. */
static const struct selector *look_up_cells(const struct arguments *args,
                                            const struct selection *area, bool is_umts,
                                            struct ap_value *list)
{
    json_t *reply = rest_all_pages(args, (struct rest_request){"GET", .path = "/cells"}, "cells"),
           *cell;
    const json_t *cells = json_object_get(reply, "cells");
    *list = (struct ap_value){.items = new_zeroed(json_array_size(cells), sizeof *list->items)};
    bool *matched = new_zeroed(area->count, sizeof *matched);
    size_t index;
    json_array_foreach (cells, index, cell) {
        area_t id;
        if (!identity_of(cell, &id) || area_kind(id) != (is_umts ? AREA_SAI : AREA_ECGI))
            continue;
        area_t listed_as = area->all ? id : 0;
        for (size_t i = 0; i < area->count; i++) {
            if (!is_selected(cell, id, &area->selectors[i]))
                continue;
            matched[i] = true;
            if (!listed_as)
                listed_as = identity_for(id, &area->selectors[i]);
        }
        if (listed_as)
            list->items[list->count++].area = listed_as;
    }
    const struct selector *unmatched = NULL;
    for (size_t i = 0; i < area->count && !unmatched; i++)
        if (!matched[i])
            unmatched = &area->selectors[i];
    free(matched);
    json_decref(reply);
    return unmatched;
}

bool area_is_matched(const struct arguments *args, const struct selection *area, bool is_umts)
{
    struct ap_value list;
    const struct selector *unmatched = look_up_cells(args, area, is_umts, &list);
    free(list.items);
    return !unmatched;
}

/* A request has one list, of one kind of area. */
static bool protocol_can_name(const struct selection *area, bool is_umts)
{
    if (is_umts && area->all) /* only in LTE does an absent list mean every cell */
        return false;
    for (size_t i = 0; i < area->count; i++) {
        enum selector_kind kind = area->selectors[i].kind;
        bool is_lte_area =
            kind == SELECT_TAI || kind == SELECT_ECGI || kind == SELECT_EMERGENCY_AREA;
        bool is_in_protocol = is_umts ? kind == SELECT_SAI : is_lte_area;
        if (!is_in_protocol || kind != area->selectors[0].kind)
            return false;
    }
    return true;
}

struct ap_value area_as_list(const struct arguments *args, const struct selection *area,
                             bool is_umts)
{
    struct ap_value list = {.count = area->count};
    if (protocol_can_name(area, is_umts)) {
        list.items = new_zeroed(area->count, sizeof *list.items);
        for (size_t i = 0; i < area->count; i++)
            list.items[i].area = area->selectors[i].area;
        return list;
    }
    const char *radio = is_umts ? "UMTS" : "LTE";
    const struct selector *unmatched = look_up_cells(args, area, is_umts, &list);
    if (unmatched) {
        const json_t *given =
            json_object_get(json_object_get(args->body, "area"), selector_keys[unmatched->kind]);
        die(EXIT_REFUSED, "a part of the area has no %s cell: \"%s\"", radio,
            json_string_value(json_array_get(given, unmatched->index)));
    }
    if (!list.count)
        die(EXIT_REFUSED, "the area has no %s cell", radio);
    return list;
}
