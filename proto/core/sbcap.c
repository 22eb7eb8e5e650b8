#include "proto/core/sbcap.h"

#include "proto/cbs/message.h"
#include "proto/core/ap_ies.h"
#include "proto/core/lte_ies.h"

static const struct ap_ie ies[] = {
    {1, AP_CAUSE, "Cause", ie_integer, 0, 255},
    {2, AP_DIAGNOSTICS, "Criticality Diagnostics", ie_diagnostics, 0, 0},
    {3, AP_DCS, "Data Coding Scheme", ie_integer, 0, 255},
    {5, AP_MESSAGE_ID, "Message Identifier", ie_integer, 0, 65535},
    {7, AP_BROADCASTS, "Number of Broadcasts Requested", ie_integer, 0, 65535},
    {10, AP_PERIOD, "Repetition Period", ie_integer, 0, 4096},
    {11, AP_SERIAL, "Serial Number", ie_integer, 0, 65535},
    {14, AP_TAIS, "List of TAIs", ie_tais, 0, AP_LIST_MAX},
    {15, AP_AREAS, "Warning Area List", ie_warning_areas, 0, 0},
    {16, AP_CONTENT, "Warning Message Contents", ie_octets, 1, LTE_CONTENT_MAX},
    {17, AP_SECURITY, "Warning Security Information", ie_octets, SECURITY_OCTETS, SECURITY_OCTETS},
    {18, AP_WARNING_TYPE, "Warning Type", ie_integer, 0, 65535},
    {19, AP_OMC_ID, "OMC ID", ie_octets, 1, 20},
    {20, AP_CONCURRENT, "Concurrent Warning Message Indicator", ie_true, 0, 0},
    {21, AP_EXTENDED_PERIOD, "Extended Repetition Period", ie_integer, 4096, 131071},
    {22, AP_UNKNOWN_TAIS, "Unknown Tracking Area List", ie_tais, 0, AP_LIST_MAX},
    {23, AP_COMPLETED, "Broadcast Scheduled Area List", ie_sbcap_results, 0, 0},
    {24, AP_SEND_INDICATION, "Send Write-Replace-Warning-Indication", ie_true, 0, 0},
    {25, AP_CANCELLED, "Broadcast Cancelled Area List", ie_sbcap_results, WITH_BROADCASTS, 0},
    {26, AP_SEND_INDICATION, "Send Stop Warning Indication", ie_true, 0, 0},
    {27, AP_STOP_ALL, "Stop-All Indicator", ie_true, 0, 0},
    {28, AP_ENB, "Global eNB ID", ie_enb, 0, 0},
    {29, AP_EMPTY_ENBS, "Broadcast Empty Area List", ie_enbs, 0, SBCAP_EMPTY_ENBS_MAX},
    {30, AP_AREAS, "Restarted-Cell-List", ie_ecgis, 0, 256},
    {31, AP_TAIS, "List of TAIs for Restart", ie_tais, 0, 2048},
    {32, AP_EMERGENCY_AREAS, "List of EAIs for Restart", ie_emergency_areas, 0, 256},
    {33, AP_AREAS, "Failed-Cell-List", ie_ecgis, 0, 256},
    {34, AP_TAIS_5GS, "List of 5GS TAIs", ie_opaque, 0, 0},
    {35, AP_AREAS_5GS, "Warning Area List 5GS", ie_opaque, 0, 0},
    {36, AP_RAN_NODE, "Global RAN Node ID", ie_opaque, 0, 0},
    {38, AP_RAT_SELECTOR, "RAT Selector 5GS", ie_opaque, 0, 0},
    {46, AP_COORDINATES, "Warning Area Coordinates", ie_octets, 1, COORDINATES_MAX},
};

/* 4.4.4. The criticality of a 5GS area allows it to be skipped. But the request would then name no
 * area, and so go to every LTE cell. So these extensions are listed, to be noticed. A stop lists
 * even IE 36, which is defined only for a write. */
#define AREAS_5GS EXTENSION(34), EXTENSION(35), EXTENSION(36), EXTENSION(38)
// clang-format off
static const struct ap_message messages[] = {
    {"WRITE-REPLACE WARNING REQUEST", AP_INITIATING, SBCAP_WRITE_REPLACE, AP_REJECT,
     {MUST(5, REJECT), MUST(11, REJECT), MAY(14, REJECT), MAY(15, IGNORE), MUST(10, REJECT),
      MAY(21, REJECT), MUST(7, REJECT), MAY(18, IGNORE), MAY(17, IGNORE), MAY(3, IGNORE),
      MAY(16, IGNORE), MAY(19, IGNORE), MAY(20, REJECT), MAY(24, IGNORE), MAY(28, IGNORE),
      MAY(46, IGNORE), AREAS_5GS}},
    {"WRITE-REPLACE WARNING RESPONSE", AP_SUCCESS, SBCAP_WRITE_REPLACE, AP_REJECT,
     {MUST(5, REJECT), MUST(11, REJECT), MUST(1, REJECT), MAY(2, IGNORE), MAY(22, IGNORE)}},
    {"STOP WARNING REQUEST", AP_INITIATING, SBCAP_STOP, AP_REJECT,
     {MUST(5, REJECT), MUST(11, REJECT), MAY(14, REJECT), MAY(15, IGNORE), MAY(19, IGNORE),
      MAY(26, IGNORE), MAY(27, REJECT), AREAS_5GS}},
    {"STOP WARNING RESPONSE", AP_SUCCESS, SBCAP_STOP, AP_REJECT,
     {MUST(5, REJECT), MUST(11, REJECT), MUST(1, REJECT), MAY(2, IGNORE), MAY(22, IGNORE)}},
    {"ERROR INDICATION", AP_INITIATING, SBCAP_ERROR_INDICATION, AP_IGNORE,
     {MAY(1, IGNORE), MAY(2, IGNORE)}},
    {"WRITE-REPLACE WARNING INDICATION", AP_INITIATING, SBCAP_WRITE_REPLACE_INDICATION, AP_IGNORE,
     {MUST(5, REJECT), MUST(11, REJECT), MAY(23, REJECT), EXTENSION(29)}},
    {"STOP WARNING INDICATION", AP_INITIATING, SBCAP_STOP_INDICATION, AP_IGNORE,
     {MUST(5, REJECT), MUST(11, REJECT), MAY(25, REJECT), MAY(29, IGNORE)}},
    {"PWS RESTART INDICATION", AP_INITIATING, SBCAP_RESTART, AP_IGNORE,
     {MUST(30, REJECT), MUST(28, REJECT), MUST(31, REJECT), MAY(32, REJECT)}},
    {"PWS FAILURE INDICATION", AP_INITIATING, SBCAP_FAILURE, AP_IGNORE,
     {MUST(33, REJECT), MUST(28, REJECT)}},
};
// clang-format on

static const char *const cause_names[] = {"message accepted",
                                          "parameter not recognised",
                                          "parameter value invalid",
                                          "valid message not identified",
                                          "tracking area not valid",
                                          "unrecognised message",
                                          "missing mandatory element",
                                          "MME capacity exceeded",
                                          "MME memory exceeded",
                                          "warning broadcast not supported",
                                          "warning broadcast not operational",
                                          "message reference already used",
                                          "unspecified error",
                                          "transfer syntax error",
                                          "semantic error",
                                          "message not compatible with receiver state",
                                          "abstract syntax error (reject)",
                                          "abstract syntax error (ignore and notify)",
                                          "abstract syntax error (falsely constructed message)"};

const struct ap_protocol sbcap = {
    .name = "sbcap",
    .port = 29168,
    .ppid = 24,
    .has_extensions = true,
    .error_indication = SBCAP_ERROR_INDICATION,
    .causes = {[AP_OK] = SBCAP_ABSTRACT_SYNTAX_NOTIFY,
               [AP_UNDECODABLE] = SBCAP_TRANSFER_SYNTAX,
               [AP_REJECTED] = SBCAP_ABSTRACT_SYNTAX_REJECT,
               [AP_FALSELY_CONSTRUCTED] = SBCAP_FALSELY_CONSTRUCTED},
    .ies = ies,
    .ie_count = COUNT(ies),
    .messages = messages,
    .message_count = COUNT(messages),
    .cause_names = cause_names,
    .cause_count = COUNT(cause_names),
};
