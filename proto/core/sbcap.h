/* SBc-AP between a CBC and an MME, TS 29.168. */
#pragma once

#include "proto/core/ap.h"

extern const struct ap_protocol sbcap;

enum sbcap_procedure {
    SBCAP_WRITE_REPLACE,
    SBCAP_STOP,
    SBCAP_ERROR_INDICATION,
    SBCAP_WRITE_REPLACE_INDICATION,
    SBCAP_STOP_INDICATION,
    SBCAP_RESTART,
    SBCAP_FAILURE,
};

/* 4.3.4.3.2 */
enum sbcap_cause {
    SBCAP_ACCEPTED = 0,
    SBCAP_PARAMETER_VALUE_INVALID = 2,
    SBCAP_TRACKING_AREA_NOT_VALID = 4,
    SBCAP_MEMORY_EXCEEDED = 8,
    SBCAP_NOT_SUPPORTED = 9,
    SBCAP_UNSPECIFIED = 12,
    SBCAP_TRANSFER_SYNTAX = 13,
    SBCAP_WRONG_STATE = 15,
    SBCAP_ABSTRACT_SYNTAX_REJECT = 16,
    SBCAP_ABSTRACT_SYNTAX_NOTIFY = 17,
    SBCAP_FALSELY_CONSTRUCTED = 18,
};

#define SBCAP_EMPTY_ENBS_MAX 256 /* in one Broadcast Empty Area List */
#define SBCAP_PERIOD_MAX_S 4095  /* 4.4.5: the ASN.1 allows one more, for older CBCs */
