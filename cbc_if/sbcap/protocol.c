#include "cbc_if/sbcap/protocol.h"

#include "cbc_if/lte/indications.h"
#include "cbc_if/lte/request.h"
#include "cbc_if/sbcap/findings.h"
#include "proto/core/sbcap.h"

static bool is_warning_procedure(uint8_t procedure)
{
    return procedure == SBCAP_WRITE_REPLACE || procedure == SBCAP_STOP;
}

static void encode_indication(struct exchange *exchange, const struct indication *indication,
                              struct ap_item *areas)
{
    uint8_t procedure = indication->restart ? SBCAP_RESTART : SBCAP_FAILURE;
    lte_encode_indication(exchange, &sbcap, procedure, indication, areas);
}

const struct cbc_protocol sbcap_protocol = {
    .wire = &sbcap,
    .write_procedure = SBCAP_WRITE_REPLACE,
    .is_warning_procedure = is_warning_procedure,
    .syntax = &sbcap_syntax_rules,
    .check_area_lists = sbcap_check_area_lists,
    .check_write = sbcap_check_write,
    .procedures = {[PROCEDURE_WRITE] = {.exists = true,
                                        .code = SBCAP_WRITE_REPLACE,
                                        .has_indication = true,
                                        .indication_code = SBCAP_WRITE_REPLACE_INDICATION},
                   [PROCEDURE_KILL] = {.exists = true,
                                       .code = SBCAP_STOP,
                                       .has_indication = true,
                                       .indication_code = SBCAP_STOP_INDICATION},
                   [PROCEDURE_RESTART] = {.exists = true, .code = SBCAP_RESTART},
                   [PROCEDURE_FAILURE] = {.exists = true, .code = SBCAP_FAILURE}},
    .rat = RAT_LTE,
    .area_kinds = LTE_AREA_KINDS,
    .unspecified_cause = SBCAP_UNSPECIFIED,
    .indication_cells_max = NODE_CELLS_MAX,
    .can_say_data_available = false, /* 4.3.3E.2 */
    .encode_indication = encode_indication,
};
