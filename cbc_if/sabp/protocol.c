#include "cbc_if/sabp/protocol.h"

#include "cbc_if/sabp/findings.h"
#include "proto/core/sabp.h"

static bool is_warning_procedure(uint8_t procedure)
{
    return procedure == SABP_WRITE_REPLACE || procedure == SABP_KILL ||
           procedure == SABP_LOAD_QUERY || procedure == SABP_STATUS_QUERY ||
           procedure == SABP_RESET;
}

/* 8.7, 8.8. The cells of one RESTART all have the same `data_kept`. */
static void encode_indication(struct exchange *exchange, const struct indication *indication,
                              struct ap_item *areas)
{
    bool is_data_available = indication->restart && indication->cells[0]->data_kept;
    struct ap_pdu out;
    ap_start(&out, &sabp, AP_INITIATING, indication->restart ? SABP_RESTART : SABP_FAILURE);
    ap_set_list(&out, AP_AREAS, areas, indication->count);
    ap_set(&out, AP_RECOVERY)->number = is_data_available;
    exchange_answer(exchange, &out);

    const char *name = "FAILURE";
    if (indication->restart)
        name = is_data_available ? "RESTART, data available," : "RESTART, data lost,";
    exchange_summarise(exchange, "%s for %zu areas", name, indication->count);
}

static void note_arrival(struct cell *cell, int64_t now_us)
{
    if (cell->toward_cbcs.is_spoiled)
        return;
    if (cell->on_air)
        cell->data_kept = true; /* the CBC now knows which warnings the cell has */
    else
        cell->failure_indicated_us = now_us;
    cell->node->network->cell_states_changed = true;
}

const struct cbc_protocol sabp_protocol = {
    .wire = &sabp,
    .write_procedure = SABP_WRITE_REPLACE,
    .is_warning_procedure = is_warning_procedure,
    .syntax = &sabp_syntax_rules,
    .check_area_lists = sabp_check_area_lists,
    .check_write = sabp_check_write,
    .procedures = {[PROCEDURE_WRITE] = {.exists = true, .code = SABP_WRITE_REPLACE},
                   [PROCEDURE_KILL] = {.exists = true, .code = SABP_KILL},
                   [PROCEDURE_LOAD_QUERY] = {.exists = true, .code = SABP_LOAD_QUERY},
                   [PROCEDURE_STATUS_QUERY] = {.exists = true, .code = SABP_STATUS_QUERY},
                   [PROCEDURE_RESET] = {.exists = true, .code = SABP_RESET},
                   [PROCEDURE_RESTART] = {.exists = true, .code = SABP_RESTART},
                   [PROCEDURE_FAILURE] = {.exists = true, .code = SABP_FAILURE}},
    .rat = RAT_UMTS,
    .area_kinds = 1U << AREA_SAI,
    .unspecified_cause = SABP_UNSPECIFIED,
    .has_cause_for_each_area = true,
    .indication_cells_max = INDICATION_CELLS_MAX,
    .can_say_data_available = true,
    .reload_clause = "TS 23.041 9.2.10",
    .encode_indication = encode_indication,
    .note_arrival = note_arrival,
};
