#include "tools/pwsctl/areas.h"

#include "tools/pwsctl/exit.h"
#include "tools/pwsctl/fields.h"
#include "tools/pwsctl/rest.h"

static bool has_area(const json_t *value, enum area_kind kind, area_t wanted)
{
    area_t area;
    return json_is_string(value) && area_parse(kind, json_string_value(value), &area) &&
           area == wanted;
}

static bool is_selected(const json_t *cell, area_t id, const struct selector *selector)
{
    uint32_t lac = area_code(id) >> 16;
    const json_t *areas = json_object_get(cell, "emergency_areas");
    if (selector->kind == SELECT_CELL)
        return has_value(cell, "name", selector->name);
    if (selector->kind == SELECT_NODE)
        return has_value(cell, "node", selector->name);
    if (selector->kind == SELECT_LAC) /* in any PLMN, or in the one that it names */
        return area_kind(id) == AREA_SAI &&
               (selector->area == lac || selector->area == area_make(AREA_LAI, area_plmn(id), lac));
    for (size_t i = 0; i < json_array_size(areas); i++)
        if (has_area(json_array_get(areas, i), AREA_EMERGENCY, selector->area))
            return true;
    return selector->area == id || has_area(json_object_get(cell, "tai"), AREA_TAI, selector->area);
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
        bool selected = area->all;
        if (!identity_of(cell, &id) || area_kind(id) != (is_umts ? AREA_SAI : AREA_ECGI))
            continue;
        for (size_t i = 0; i < area->count; i++)
            if (is_selected(cell, id, &area->selectors[i]))
                selected = matched[i] = true;
        if (selected)
            list->items[list->count++].area = id;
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
