#include "cbc_if/faults/parse_lists.h"

#include <stdio.h>

#include "cbc_if/findings/areas.h"

#define AREAS_MAX 1024 /* in each of the two lists */

static const char *const criticality_names[] = {
    [AP_REJECT] = "reject", [AP_IGNORE] = "ignore", [AP_NOTIFY] = "notify"};

/* What the reader of one item works with. */
struct list_reader {
    struct fault_rule *rule;
    const struct network *network;
    struct refusal *refusal;
};
/* A refusal's field is a key of the item, or empty for the item itself. */
typedef bool item_reader(const struct list_reader *l, json_t *item);

static bool read_list(const struct list_reader *l, const json_t *list, const char *path,
                      size_t most, item_reader *read_item)
{
    if (!json_array_size(list) || json_array_size(list) > most)
        return refuse(l->refusal, path, "must be a list of 1 to %zu items", most);
    for (size_t i = 0; i < json_array_size(list); i++) {
        if (read_item(l, json_array_get(list, i)))
            continue;
        const struct refusal inner = *l->refusal;
        char field[2 * FIELD_PATH_SIZE];
        snprintf(field, sizeof field, "%s[%zu]%s%s", path, i, *inner.field ? "." : "", inner.field);
        const char *sentence = inner.problem.text + strlen(inner.field);
        return refuse(l->refusal, field, "%s", sentence + strspn(sentence, " "));
    }
    return true;
}

/* ---- Areas ---- */

static void add_area(struct area_set *set, area_t area)
{
    if (!set->areas)
        set->areas = new_zeroed(AREAS_MAX, sizeof area);
    set->areas[set->count++] = area;
}

static void sort_areas(struct area_set *set)
{
    if (set->count)
        qsort(set->areas, set->count, sizeof *set->areas, compare_areas);
}

/* A TAI and an ECGI look alike, and may both exist. The API writes only the ECGI in hex. */
static bool read_area(const struct list_reader *l, json_t *item)
{
    const char *text = json_is_string(item) ? json_string_value(item) : "";
    bool is_hex = strcasestr(text, "0x");
    const enum area_kind kinds[] = {is_hex ? AREA_ECGI : AREA_TAI, is_hex ? AREA_TAI : AREA_ECGI,
                                    AREA_SAI, AREA_EMERGENCY};
    bool is_well_formed = false;
    for (size_t i = 0; i < COUNT(kinds); i++) {
        area_t area;
        size_t cell_count;
        if (!area_parse(kinds[i], text, &area))
            continue;
        is_well_formed = true;
        network_area(l->network, area, &cell_count);
        if (cell_count) {
            add_area(&l->rule->areas, area);
            return true;
        }
    }
    if (is_well_formed)
        return refuse(l->refusal, "", "matches no cell");
    return refuse(l->refusal, "",
                  "must be an SAI, TAI, ECGI or emergency area as text, such as \"001-01-1-2\", "
                  "\"001-01-1\", \"001-01-0x0019B01\" or \"0xA1\"");
}

static bool read_unknown_tai(const struct list_reader *l, json_t *item)
{
    area_t tai;
    if (!json_is_string(item) || !area_parse(AREA_TAI, json_string_value(item), &tai))
        return refuse(l->refusal, "", "must be MCC-MNC-TAC, such as \"001-01-1\"");
    add_area(&l->rule->unknown_tais, tai);
    return true;
}

/* ---- IEs ---- */

/* Both kinds of item are objects with an id and, if they like, a criticality. */
static bool read_ie(struct reader r, const char *const *keys, uint16_t *id, int *criticality)
{
    uint32_t number = 0;
    if (!json_is_object(r.body))
        return refuse(r.refusal, "", "must be a JSON object");
    if (!has_only_keys(r.body, keys, "", r.refusal) || !read_number(r, "id", UINT16_MAX, &number))
        return false;
    *id = (uint16_t)number;
    if (!field_of(r, "id"))
        return refuse(r.refusal, "id", "is needed");
    return read_choice(r, "criticality", criticality_names, COUNT(criticality_names), criticality);
}

static bool read_error(const struct list_reader *l, json_t *item)
{
    static const char *const keys[] = {"id", "criticality", "error", NULL};
    static const char *const errors[] = {"not understood", "missing"};
    const struct reader r = {item, l->refusal};
    int criticality = AP_REJECT, is_missing = false;
    uint16_t id = 0;
    if (!read_ie(r, keys, &id, &criticality) ||
        !read_choice(r, "error", errors, COUNT(errors), &is_missing))
        return false;
    struct ap_diagnostics *diagnostics = &l->rule->diagnostics;
    diagnostics->errors[diagnostics->count++] = (struct ap_error){
        id, (uint8_t)criticality, .repetition = !is_missing, .missing = is_missing};
    return true;
}

static bool read_value(struct reader r, const struct fault_rule *rule, struct octets *value)
{
    size_t room = FAULT_VALUE_OCTETS_MAX;
    for (size_t i = 0; i < rule->edit_count; i++)
        room -= rule->edits[i].value.size;
    uint8_t octets[FAULT_VALUE_OCTETS_MAX];
    long size = as_hex(field_of(r, "value"), octets, room);
    if (size <= 0)
        return refuse(r.refusal, "value", "must be octets in hex, and at most %d in the whole rule",
                      FAULT_VALUE_OCTETS_MAX);
    *value = octets_copy((struct octets){octets, (size_t)size});
    return true;
}

static bool read_edit(const struct list_reader *l, json_t *item)
{
    static const char *const keys[] = {"op", "id", "criticality", "value", NULL};
    static const char *const kinds[] = {
        [AP_ADD_IE] = "add", [AP_REPLACE_IE] = "replace", [AP_OMIT_IE] = "omit"};
    const struct reader r = {item, l->refusal};
    struct ap_edit edit = {.has_criticality = field_of(r, "criticality")};
    int kind = -1, criticality = AP_IGNORE;
    if (!read_ie(r, keys, &edit.id, &criticality) ||
        !read_choice(r, "op", kinds, COUNT(kinds), &kind))
        return false;
    if (kind < 0)
        return refuse(r.refusal, "op", "is needed: add, replace or omit");
    edit.kind = (enum ap_edit_kind)kind;
    edit.criticality = (enum ap_criticality)criticality;

    bool has_value = field_of(r, "value");
    if (kind == AP_OMIT_IE && (has_value || edit.has_criticality))
        return refuse(r.refusal, has_value ? "value" : "criticality", "does not go with \"omit\"");
    bool needs_value = kind == AP_ADD_IE || (kind == AP_REPLACE_IE && !edit.has_criticality);
    if ((has_value || needs_value) && !read_value(r, l->rule, &edit.value))
        return false;
    l->rule->edits[l->rule->edit_count++] = edit;
    return true;
}

static bool read_diagnostics(const struct list_reader *l, json_t *diagnostics)
{
    return has_only_keys(diagnostics, (const char *const[]){"ies", NULL}, "diagnostics",
                         l->refusal) &&
           read_list(l, json_object_get(diagnostics, "ies"), "diagnostics.ies", AP_ERRORS_MAX,
                     read_error);
}

bool fault_parse_lists(struct reader r, struct fault_rule *rule, const struct network *network)
{
    static const struct {
        const char *key;
        size_t most;
        item_reader *read_item;
    } lists[] = {{"areas", AREAS_MAX, read_area},
                 {"unknown_tais", AREAS_MAX, read_unknown_tai},
                 {"ies", FAULT_EDITS_MAX, read_edit}};
    const struct list_reader l = {rule, network, r.refusal};
    for (size_t i = 0; i < COUNT(lists); i++) {
        const json_t *list = field_of(r, lists[i].key);
        if (list && !read_list(&l, list, lists[i].key, lists[i].most, lists[i].read_item))
            return false;
    }
    sort_areas(&rule->areas);
    sort_areas(&rule->unknown_tais);
    return !field_of(r, "diagnostics") || read_diagnostics(&l, field_of(r, "diagnostics"));
}
