/* What a fault rule calls the procedures, whatever their names and codes in each protocol. */
#pragma once

#include "base/base.h"

enum fault_procedure {
    /* Requests, which a peer starts. */
    PROCEDURE_WRITE,
    PROCEDURE_KILL,
    PROCEDURE_LOAD_QUERY,
    PROCEDURE_STATUS_QUERY,
    PROCEDURE_RESET,
    PROCEDURE_CONFIGURATION_UPDATE,
    /* What pwsd starts. */
    PROCEDURE_S1_SETUP,
    PROCEDURE_RESTART,
    PROCEDURE_FAILURE,
    FAULT_PROCEDURES
};
extern const char *const fault_procedure_names[FAULT_PROCEDURES];
/* A bit for each request. */
#define REQUEST_PROCEDURES ((1U << PROCEDURE_S1_SETUP) - 1)

static inline bool procedure_is_request(enum fault_procedure procedure)
{
    return procedure < PROCEDURE_S1_SETUP;
}

/* How one protocol has a procedure. */
struct procedure_codes {
    bool exists;
    uint8_t code;
    /* A request may ask for indications that follow its answer, which have this code. */
    bool has_indication;
    uint8_t indication_code;
};
