#include "tools/pwsctl/expect/cell_map.h"

#include "lib/json/describe.h"
#include "proto/core/plmn.h"
#include "proto/core/s1ap.h"
#include "proto/core/sabp.h"
#include "tools/pwsctl/areas.h"
#include "tools/pwsctl/fields.h"
#include "tools/pwsctl/rest.h"

struct key {
    char text[AREA_TEXT_SIZE + 8];
};

/* A TAI, an ECGI and an eNB's id can read alike. */
static struct key key_of_text(const char *kind, const char *text)
{
    struct key key;
    snprintf(key.text, sizeof key.text, "%s %s", kind, text ? text : "");
    return key;
}

static struct key key_of(area_t area)
{
    static const char *const kinds[AREA_ENB] = {"none", "sai", "lai", "tai", "ecgi", "ea"};
    char text[AREA_TEXT_SIZE];
    enum area_kind kind = area_kind(area);
    return key_of_text(kind < AREA_ENB ? kinds[kind] : "enb", area_format(area, text));
}

static void add_place(struct cell_map *map, struct key key, size_t place)
{
    if (!json_object_get(map->places, key.text))
        SET(map->places, key.text, json_array());
    json_array_append_new(json_object_get(map->places, key.text), json_integer((json_int_t)place));
}

/* A shared cell is in its service area or tracking area under each of its PLMNs. */
static void add_in_each_plmn(struct cell_map *map, area_t area, size_t place)
{
    const json_t *plmns = json_object_get(json_array_get(map->cells, place), "plmns");
    for (size_t i = 0; i < json_array_size(plmns); i++) {
        const char *text = json_string_value(json_array_get(plmns, i));
        uint32_t plmn;
        if (text && plmn_parse(text, &plmn))
            add_place(map, key_of(area_in_plmn(area, plmn)), place);
    }
}

static void add_cell(struct cell_map *map, size_t place)
{
    const json_t *cell = json_array_get(map->cells, place), *area;
    size_t index;
    if (has_value(cell, "rat", "umts")) {
        cell_set_add(&map->umts, place);
        add_in_each_plmn(map, area_of(json_object_get(cell, "sai"), AREA_SAI), place);
    } else if (has_value(cell, "rat", "lte")) {
        cell_set_add(&map->lte, place);
        add_in_each_plmn(map, area_of(json_object_get(cell, "tai"), AREA_TAI), place);
        add_place(map, key_of(area_of(json_object_get(cell, "ecgi"), AREA_ECGI)), place);
        add_place(map, key_of_text("enb", string_of(map->enbs, string_of(cell, "node"))), place);
        json_array_foreach (json_object_get(cell, "emergency_areas"), index, area)
            add_place(map, key_of(area_of(area, AREA_EMERGENCY)), place);
    }
}

static json_t *fetch_rows(const struct arguments *args, const char *path)
{
    const char *list = path + 1;
    json_t *reply = rest_all_pages(args, (struct rest_request){"GET", .path = path}, list);
    json_t *rows = json_incref(json_object_get(reply, list));
    json_decref(reply);
    return rows;
}

void cell_map_fetch(struct cell_map *map, const struct arguments *args)
{
    *map = (struct cell_map){
        .cells = fetch_rows(args, "/cells"), .enbs = json_object(), .places = json_object()};
    json_t *nodes = fetch_rows(args, "/nodes"), *node;
    size_t index;
    json_array_foreach (nodes, index, node)
        json_object_set(map->enbs, string_of(node, "name"), json_object_get(node, "enb"));
    json_decref(nodes);
    for (size_t place = 0; place < json_array_size(map->cells); place++)
        add_cell(map, place);
}

void cell_map_free(struct cell_map *map)
{
    json_decref(map->cells);
    json_decref(map->enbs);
    json_decref(map->places);
    cell_set_free(&map->umts);
    cell_set_free(&map->lte);
}

struct cell_set cells_in_selection(const struct cell_map *map, const struct selection *area)
{
    struct cell_set set = {0};
    for (size_t place = 0; place < json_array_size(map->cells); place++)
        if (area_has_cell(area, json_array_get(map->cells, place)))
            cell_set_add(&set, place);
    return set;
}

static void add_cells_at(struct cell_set *set, const struct cell_map *map, struct key key)
{
    const json_t *places = json_object_get(map->places, key.text);
    for (size_t i = 0; i < json_array_size(places); i++)
        cell_set_add(set, (size_t)json_integer_value(json_array_get(places, i)));
}

static struct cell_set cells_in_list(const struct cell_map *map, const struct ap_value *list)
{
    struct cell_set set = {0};
    for (size_t i = 0; i < list->count; i++)
        add_cells_at(&set, map, key_of(list->items[i].area));
    return set;
}

static void add_cells_of_enb(struct cell_set *set, const struct cell_map *map, const char *name)
{
    add_cells_at(set, map, key_of_text("enb", string_of(map->enbs, name)));
}

/* TS 23.041 9.1.3.4.2: the Global eNB ID, or else the List of TAIs, picks whole eNBs. A request
 * with neither goes to all, unless its only area is in 5GS. */
static struct cell_set cells_of_chosen_enbs(const struct cell_map *map, const struct ap_pdu *pdu)
{
    struct cell_set set = {0};
    bool has_5gs_area = ap_has(pdu, AP_TAIS_5GS) || ap_has(pdu, AP_AREAS_5GS) ||
                        ap_has(pdu, AP_RAN_NODE) || ap_has(pdu, AP_RAT_SELECTOR);
    if (ap_has(pdu, AP_ENB)) {
        add_cells_at(&set, map, key_of(pdu->value[AP_ENB].number));
    } else if (ap_has(pdu, AP_TAIS)) {
        struct cell_set listed = cells_in_list(map, &pdu->value[AP_TAIS]);
        for (size_t place = 0; place < json_array_size(map->cells); place++)
            if (cell_set_has(&listed, place) && !cell_set_has(&set, place))
                add_cells_of_enb(&set, map, string_of(json_array_get(map->cells, place), "node"));
        cell_set_free(&listed);
    } else if (ap_has(pdu, AP_AREAS) || !has_5gs_area) {
        set = cell_set_copy(&map->lte);
    }
    return set;
}

struct cell_set cells_in_pdu(const struct cell_map *map, const struct ap_pdu *pdu,
                             const char *enb_name)
{
    struct cell_set set = {0};
    if (!map->cells)
        return set;
    if (pdu->protocol == &sabp)
        return cells_in_list(map, &pdu->value[AP_AREAS]);
    if (pdu->protocol == &s1ap)
        add_cells_of_enb(&set, map, enb_name);
    else
        set = cells_of_chosen_enbs(map, pdu);
    if (ap_has(pdu, AP_AREAS)) {
        struct cell_set listed = cells_in_list(map, &pdu->value[AP_AREAS]);
        cell_set_intersect(&set, &listed);
        cell_set_free(&listed);
    }
    return set;
}

json_t *cell_names(const struct cell_map *map, const struct cell_set *set, size_t most)
{
    json_t *names = json_array();
    size_t count = json_array_size(map->cells);
    for (size_t place = 0; place < count && json_array_size(names) < most; place++)
        if (cell_set_has(set, place))
            json_array_append(names, json_object_get(json_array_get(map->cells, place), "name"));
    return names;
}
