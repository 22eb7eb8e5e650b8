#include "cbc_if/faults/procedure.h"

const char *const fault_procedure_names[FAULT_PROCEDURES] = {
    [PROCEDURE_WRITE] = "write",
    [PROCEDURE_KILL] = "kill",
    [PROCEDURE_LOAD_QUERY] = "load_query",
    [PROCEDURE_STATUS_QUERY] = "status_query",
    [PROCEDURE_RESET] = "reset",
    [PROCEDURE_CONFIGURATION_UPDATE] = "configuration_update",
    [PROCEDURE_S1_SETUP] = "s1_setup",
    [PROCEDURE_RESTART] = "restart",
    [PROCEDURE_FAILURE] = "failure",
};
