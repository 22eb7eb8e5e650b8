/* The Service Area Broadcast Protocol (SABP) between a CBC and an RNC, TS 25.419. */
#pragma once

#include "proto/core/ap.h"

extern const struct ap_protocol sabp;

enum sabp_procedure {
    SABP_WRITE_REPLACE,
    SABP_KILL,
    SABP_LOAD_QUERY,
    SABP_STATUS_QUERY,
    SABP_RESTART,
    SABP_RESET,
    SABP_FAILURE,
    SABP_ERROR_INDICATION,
};

/* 9.2.14 */
enum sabp_cause {
    SABP_PARAMETER_VALUE_INVALID = 1,
    SABP_MESSAGE_NOT_IDENTIFIED = 2,
    SABP_SAI_NOT_VALID = 3,
    SABP_CAPACITY_EXCEEDED = 6,
    SABP_MEMORY_EXCEEDED = 7,
    SABP_NOT_SUPPORTED = 8,
    SABP_NOT_OPERATIONAL = 9,
    SABP_REFERENCE_ALREADY_USED = 10,
    SABP_UNSPECIFIED = 11,
    SABP_TRANSFER_SYNTAX = 12,
    SABP_WRONG_STATE = 14,
    SABP_ABSTRACT_SYNTAX_REJECT = 15,
    SABP_ABSTRACT_SYNTAX_NOTIFY = 16,
    SABP_FALSELY_CONSTRUCTED = 17,
};

/* 9.2.7 */
enum sabp_category { SABP_HIGH, SABP_BACKGROUND, SABP_NORMAL, SABP_DEFAULT };

#define SABP_BANDWIDTH_MAX_BPS 20480 /* the most that a load query can report */
#define SABP_PERIOD_MAX_S 4096
