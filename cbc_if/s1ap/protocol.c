#include "cbc_if/s1ap/protocol.h"

#include "cbc_if/lte/findings.h"
#include "cbc_if/lte/indications.h"
#include "cbc_if/lte/request.h"
#include "cbc_if/s1ap/findings.h"
#include "proto/core/s1ap.h"

/* S1AP's other messages cannot be checked, as pwsd's tables leave out those of their IEs that a
 * warning system has no use for. */
static bool is_warning_procedure(uint8_t procedure)
{
    return procedure == S1AP_WRITE_REPLACE || procedure == S1AP_KILL;
}

static void encode_indication(struct exchange *exchange, const struct indication *indication,
                              struct ap_item *areas)
{
    uint8_t procedure = indication->restart ? S1AP_RESTART : S1AP_FAILURE;
    lte_encode_indication(exchange, &s1ap, procedure, indication, areas);
}

const struct cbc_protocol s1ap_protocol = {
    .wire = &s1ap,
    .peers_are_mmes = true,
    .write_procedure = S1AP_WRITE_REPLACE,
    .is_warning_procedure = is_warning_procedure,
    .syntax = &s1ap_syntax_rules,
    .check_area_lists = lte_check_plmns, /* each eNB finds the repeats among its own areas */
    .check_write = lte_check_write,
    .procedures = {[PROCEDURE_WRITE] = {.exists = true, .code = S1AP_WRITE_REPLACE},
                   [PROCEDURE_KILL] = {.exists = true, .code = S1AP_KILL},
                   [PROCEDURE_RESET] = {.exists = true, .code = S1AP_RESET},
                   [PROCEDURE_CONFIGURATION_UPDATE] = {.exists = true,
                                                       .code = S1AP_MME_CONFIGURATION_UPDATE},
                   [PROCEDURE_S1_SETUP] = {.exists = true, .code = S1AP_SETUP},
                   [PROCEDURE_RESTART] = {.exists = true, .code = S1AP_RESTART},
                   [PROCEDURE_FAILURE] = {.exists = true, .code = S1AP_FAILURE}},
    .rat = RAT_LTE,
    .area_kinds = LTE_AREA_KINDS,
    .unspecified_cause = S1AP_UNSPECIFIED,
    .indication_cells_max = NODE_CELLS_MAX,
    .can_say_data_available = false,
    .encode_indication = encode_indication,
};
