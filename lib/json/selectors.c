#include "lib/json/selectors.h"

const char *const selector_keys[SELECTOR_KINDS + 1] = {"cells", "nodes", "sais",           "lacs",
                                                       "tais",  "ecgis", "emergency_areas"};

static bool parse_code(struct selector *s, const json_t *value, enum area_kind kind, uint32_t max)
{
    uint32_t code;
    if (!number_from_json(value, max, &code))
        return false;
    s->area = area_make(kind, 0, code);
    return true;
}

static bool parse_selector(struct selector *s, const json_t *value)
{
    static const enum area_kind kinds[SELECTOR_KINDS] = {[SELECT_SAI] = AREA_SAI,
                                                         [SELECT_LAC] = AREA_LAI,
                                                         [SELECT_TAI] = AREA_TAI,
                                                         [SELECT_ECGI] = AREA_ECGI};
    if (s->kind == SELECT_EMERGENCY_AREA)
        return parse_code(s, value, AREA_EMERGENCY, 0xffffff);
    if (s->kind == SELECT_LAC && parse_code(s, value, AREA_NONE, 0xffff))
        return true;
    s->name = json_string_value(value);
    if (!s->name)
        return false;
    bool is_name = s->kind == SELECT_CELL || s->kind == SELECT_NODE;
    return is_name || area_parse(kinds[s->kind], s->name, &s->area);
}

static bool parse_selectors(struct selection *selection, enum selector_kind kind,
                            const json_t *list, struct refusal *refusal)
{
    static const char *const forms[SELECTOR_KINDS] = {
        "a cell's name",
        "a node's name",
        "MCC-MNC-LAC-SAC, such as \"001-01-1-2\"",
        "a number, or MCC-MNC-LAC such as \"001-01-1\"",
        "MCC-MNC-TAC, such as \"001-01-1\"",
        "MCC-MNC-ECI, such as \"001-01-0x0019B01\"",
        "a number up to 0xFFFFFF"};
    char field[FIELD_PATH_SIZE];
    snprintf(field, sizeof field, "area.%s", selector_keys[kind]);
    if (!json_is_array(list))
        return refuse(refusal, field, "must be a list");
    if (selection->count + json_array_size(list) > SELECTORS_MAX)
        return refuse(refusal, field, "makes more than %d entries", SELECTORS_MAX);
    for (size_t i = 0; i < json_array_size(list); i++) {
        selection->selectors = grow(selection->selectors, &selection->capacity,
                                    selection->count + 1, sizeof(struct selector));
        struct selector *s = &selection->selectors[selection->count++];
        *s = (struct selector){.kind = kind, .index = i};
        if (!parse_selector(s, json_array_get(list, i))) {
            snprintf(field, sizeof field, "area.%s[%zu]", selector_keys[kind], i);
            return refuse(refusal, field, "must be %s", forms[kind]);
        }
    }
    return true;
}

bool selection_parse(struct selection *selection, json_t *area, struct refusal *refusal)
{
    *selection = (struct selection){.given = area && !json_is_null(area)};
    selection->all = json_is_string(area) && strcmp(json_string_value(area), "all") == 0;
    if (!selection->given || selection->all)
        return true;
    if (!json_is_object(area))
        return refuse(refusal, "area",
                      "must be \"all\" or an object such as {\"cells\": [\"harbour-1\"]}");
    if (!has_only_keys(area, selector_keys, "area", refusal))
        return false;
    for (enum selector_kind kind = 0; kind < SELECTOR_KINDS; kind++) {
        const json_t *list = json_object_get(area, selector_keys[kind]);
        if (list && !parse_selectors(selection, kind, list, refusal))
            return false;
    }
    return selection->count || refuse(refusal, "area", "names no cell");
}
