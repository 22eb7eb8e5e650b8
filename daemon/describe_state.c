#include "daemon/describe_state.h"

#include "iub/session.h"
#include "sched/cell/admission.h"
#include "sched/sharing.h"

static void *allocate(size_t size)
{
    return must(malloc(size));
}

void abort_when_json_lacks_memory(void)
{
    json_set_alloc_funcs(allocate, free);
}

json_t *describe_findings(const struct findings *findings)
{
    json_t *list = json_array();
    for (size_t i = 0; i < findings->count; i++) {
        const struct finding *f = &findings->items[i];
        const struct finding_kind *kind = &finding_kinds[f->code];
        json_array_append_new(list, json_pack("{ss ss ss ss}", "code", kind->name, "severity",
                                              severity_names[kind->severity], "clause", f->clause,
                                              "detail", f->detail));
    }
    return list;
}

json_t *describe_history_entry(const struct history_entry *entry)
{
    const struct exchange *x = &entry->exchange;
    json_t *json = json_pack("{sI so ss ss ss sb so}", "number", (json_int_t)entry->number, "time",
                             describe_time(x->arrival_unix_us), "interface",
                             interface_names[x->interface], "peer", x->peer, "summary", x->summary,
                             "trouble", x->trouble, "findings", describe_findings(&x->findings));
    char listener[LISTENER_SIZE];
    if (x->interface != INTERFACE_REST)
        SET(json, "listener", json_string(peer_listener(x->interface, x->peer, listener)));
    if (x->fault_id)
        SET(json, "fault",
            json_pack("{sI ss}", "id", (json_int_t)x->fault_id, "action",
                      fault_action_names[x->fault_action]));
    if (x->injection.due_us)
        SET(json, "held_until",
            describe_time(x->arrival_unix_us + x->injection.due_us - x->arrival_us));
    if (x->has_message) {
        SET_NUMBER(json, "message_id", x->message_id);
        SET_NUMBER(json, "serial", x->serial);
    }
    if (x->warning_id)
        SET_NUMBER(json, "warning_id", x->warning_id);
    return json;
}

json_t *describe_warning(const struct warning *w)
{
    json_t *json = json_pack("{sI ss}", "id", (json_int_t)w->id, "state",
                             record_state_names[warning_state(w)]);
    describe_message(json, &w->payload->message);
    SET(json, "interface", json_string(interface_names[w->interface]));
    SET(json, "peer", json_string(w->peer));
    SET(json, "received", describe_time(w->arrival_unix_us));
    if (w->ended_us && !w->active)
        SET(json, "ended", describe_time(w->arrival_unix_us + w->ended_us - w->arrival_us));
    if (!w->restored)
        SET_NUMBER(json, "handover_us", w->handover_us);
    SET(json, "restored", json_boolean(w->restored));
    SET_NUMBER(json, "cells_total", w->count);
    SET_NUMBER(json, "cells_active", w->active);
    SET(json, "findings", describe_findings(&w->findings));
    return json;
}

static json_t *ms_after(int64_t time_us, int64_t arrival_us)
{
    return time_us ? json_integer(howmany(time_us - arrival_us, MS_US)) : json_null();
}

json_t *describe_cell_record(const struct cell_record *record)
{
    bool is_suspended = record->state == RECORD_ACTIVE && !record->cell->on_air;
    json_t *json = json_pack("{ss ss ss sI so so}", "name", record->cell->config.name, "rat",
                             rat_names[record->cell->config.rat], "state",
                             is_suspended ? "suspended" : record_state_names[record->state],
                             "broadcasts", (json_int_t)record->sent, "first_page_ms",
                             ms_after(record->first_page_us, record->arrival_us), "first_text_ms",
                             ms_after(record->first_text_us, record->arrival_us));
    if (is_suspended || record->result) {
        enum cell_result result = is_suspended ? RESULT_CELL_DOWN : record->result;
        SET(json, "reason", json_string(result_names[result]));
        SET(json, "detail", json_string(result_texts[result]));
    }
    return json;
}

const char *cell_state_name(const struct cell *cell)
{
    if (cell_is_locked(cell))
        return "locked";
    return cell->on_air ? "up" : "down";
}

static json_t *describe_plmns(const struct cell_config *cell)
{
    struct plmn_list plmns = cell_plmns(cell);
    char text[PLMN_TEXT_SIZE];
    json_t *list = json_array();
    for (uint32_t i = 0; i < plmns.count; i++)
        json_array_append_new(list, json_string(plmn_format(plmns.items[i], text)));
    return list;
}

json_t *describe_cell(const struct cell *cell)
{
    const struct cell_config *c = &cell->config;
    json_t *areas = json_array(), *warnings = json_array();
    for (uint32_t i = 0; i < c->emergency_area_count; i++)
        json_array_append_new(areas,
                              describe_area(area_make(AREA_EMERGENCY, 0, c->emergency_areas[i])));
    FOR_EACH_SLOT (slot, cell->occupied)
        json_array_append_new(warnings,
                              json_integer((json_int_t)cell->scheduled[slot].warning->id));
    return json_pack("{ss ss ss ss so so* so so ss sf so}", "name", c->name, "rat",
                     rat_names[c->rat], "node", c->node, "state", cell_state_name(cell),
                     c->rat == RAT_LTE ? "ecgi" : "sai", describe_area(c->id), "tai",
                     c->rat == RAT_LTE ? describe_area(c->tai) : NULL, "plmns", describe_plmns(c),
                     "emergency_areas", areas, "profile", cell->profile->name, "load",
                     cell_load(cell), "warnings", warnings);
}

const char *node_state_name(const struct node *node)
{
    if (node->locked)
        return "locked";
    return node->session ? "up" : "down";
}

json_t *describe_node(const struct node *node)
{
    const struct session *session = node->session;
    double load = 0;
    int cells_up = 0;
    for (size_t i = 0; i < node->cell_count; i++) {
        double own = cell_load(node->cells[i]);
        load = MAX(load, own);
        cells_up += node->cells[i]->on_air;
    }
    json_t *json = json_pack("{ss ss ss si si sf}", "name", node->name, "rat", rat_names[node->rat],
                             "state", node_state_name(node), "cells_total", (int)node->cell_count,
                             "cells_up", cells_up, "load", load);
    if (node->rat == RAT_LTE)
        SET(json, "enb", describe_area(cell_enb(&node->cells[0]->config)));
    if (session) {
        SET(json, "peer", json_string(session->peer));
        SET_NUMBER(json, "lead_ms", howmany(session->lead_us, MS_US));
    }
    return json;
}
