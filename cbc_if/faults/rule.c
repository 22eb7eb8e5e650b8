#include "cbc_if/faults/rule.h"

#include "cbc_if/findings/areas.h"
#include "sched/sharing.h"

static bool has_area(const struct area_set *set, area_t area)
{
    return set->count && bsearch(&area, set->areas, set->count, sizeof area, compare_areas);
}

static bool has_cell(const struct area_set *set, const struct cell_config *cell)
{
    struct plmn_list plmns = cell_plmns(cell);
    for (uint32_t i = 0; i < plmns.count; i++)
        if (has_area(set, area_in_plmn(cell->id, plmns.items[i])) ||
            has_area(set, area_in_plmn(cell->tai, plmns.items[i])))
            return true;
    for (uint32_t i = 0; i < cell->emergency_area_count; i++)
        if (has_area(set, area_make(AREA_EMERGENCY, 0, cell->emergency_areas[i])))
            return true;
    return false;
}

bool fault_rule_covers(const struct fault_rule *rule, const struct request_item *item)
{
    if (!rule->is_partial)
        return true;
    return item->cell && (has_cell(&rule->areas, &item->cell->config) ||
                          has_cell(&rule->unknown_tais, &item->cell->config));
}

void fault_rule_free(struct fault_rule *rule)
{
    if (!rule)
        return;
    for (size_t i = 0; i < rule->edit_count; i++)
        free((void *)rule->edits[i].value.data);
    free(rule->areas.areas);
    free(rule->unknown_tais.areas);
    json_decref(rule->fields);
    free(rule);
}
