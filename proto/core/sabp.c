#include "proto/core/sabp.h"

#include "proto/cbs/message.h"
#include "proto/core/ap_ies.h"

/* 9.2.11 */
static void sai(struct ap_codec *c, struct ap_item *item)
{
    uint32_t plmn = ap_plmn(c->per, area_plmn(item->area));
    item->area = area_make(AREA_SAI, plmn, per_bits(c->per, area_code(item->area), 32));
}

/* 9.2.12, 9.2.13: a service area with its cause or its free bandwidth. */
static void sai_and_number(struct ap_codec *c, struct ap_item *item)
{
    struct ap_sequence sequence = ap_sequence_begin(c->per, 0, 0);
    sai(c, item);
    item->number = per_int(c->per, item->number, 0, c->ie->high);
    ap_sequence_end(c->per, sequence);
}

/* 9.2.10 */
static void completed(struct ap_codec *c, struct ap_item *item)
{
    struct ap_sequence sequence = ap_sequence_begin(c->per, item->info != AP_COUNT_EXACT, 1);
    sai(c, item);
    item->number = per_int(c->per, item->number, 0, 65535);
    if (sequence.optional)
        item->info = ap_index(c, item->info - 1, 1) + 1;
    ap_sequence_end(c->per, sequence);
}

static void ie_sais(struct ap_codec *c, struct ap_value *value)
{
    ap_list(c, value, AP_LIST_MAX, sai);
}

static void ie_numbered_sais(struct ap_codec *c, struct ap_value *value)
{
    ap_list(c, value, AP_LIST_MAX, sai_and_number);
}

static void ie_completed(struct ap_codec *c, struct ap_value *value)
{
    ap_list(c, value, AP_LIST_MAX, completed);
}

/* 9.2.2: a bit string. The value's `number` is its size in bits. If its last octet is partial, the
 * padding counts as content, and is broadcast. */
static void ie_content(struct ap_codec *c, struct ap_value *value)
{
    size_t bits = per_int(c->per, (uint32_t)value->octets.size * 8, 1, UMTS_CONTENT_MAX * 8);
    value->number = bits;
    if (!c->per->failed)
        value->octets = per_view(c->per, (struct octets){value->octets.data, howmany(bits, 8)});
}

static const struct ap_ie ies[] = {
    {0, AP_CONTENT, "Broadcast Message Content", ie_content, 0, 0},
    {1, AP_CATEGORY, "Category", ie_enumerated, 0, SABP_DEFAULT},
    {2, AP_CAUSE, "Cause", ie_integer, 0, 255},
    {3, AP_DIAGNOSTICS, "Criticality Diagnostics", ie_diagnostics, SABP_FORM, 0},
    {4, AP_DCS, "Data Coding Scheme", ie_integer, 0, 255},
    {5, AP_FAILED, "Failure List", ie_numbered_sais, 0, 255},
    {6, AP_MESSAGE_ID, "Message Identifier", ie_integer, 0, 65535},
    {7, AP_SERIAL, "New Serial Number", ie_integer, 0, 65535},
    {8, AP_COMPLETED, "Number of Broadcasts Completed List", ie_completed, 0, 0},
    {9, AP_BROADCASTS, "Number of Broadcasts Requested", ie_integer, 0, 65535},
    {10, AP_OLD_SERIAL, "Old Serial Number", ie_integer, 0, 65535},
    {11, AP_LOAD, "Radio Resource Loading List", ie_numbered_sais, 0, SABP_BANDWIDTH_MAX_BPS},
    {12, AP_RECOVERY, "Recovery Indication", ie_integer, 0, 1},
    {13, AP_PERIOD, "Repetition Period", ie_integer, 1, SABP_PERIOD_MAX_S},
    {14, AP_SERIAL, "Serial Number", ie_integer, 0, 65535},
    {15, AP_AREAS, "Service Areas List", ie_sais, 0, 0},
    {18, AP_PAGING, "Paging ETWS Indicator", ie_enumerated, 0, 0},
    {19, AP_WARNING_TYPE, "Warning Type", ie_integer, 0, 65535},
    {20, AP_SECURITY, "Warning Security Information", ie_octets, SECURITY_OCTETS, SECURITY_OCTETS},
    {21, AP_CONTENT_INVALID, "Broadcast Message Content Validity Indicator", ie_enumerated, 0, 0},
};

/* 9.3.3 */
// clang-format off
static const struct ap_message messages[] = {
    {"WRITE-REPLACE", AP_INITIATING, SABP_WRITE_REPLACE, AP_REJECT,
     {MUST(6, REJECT), MUST(7, REJECT), MAY(10, IGNORE), MUST(15, REJECT), MAY(1, IGNORE),
      MUST(13, REJECT), MUST(9, REJECT), MUST(4, REJECT), MUST(0, REJECT),
      EXTENSION(20), EXTENSION(18), EXTENSION(19), EXTENSION(21)}},
    {"WRITE-REPLACE COMPLETE", AP_SUCCESS, SABP_WRITE_REPLACE, AP_REJECT,
     {MUST(6, REJECT), MUST(7, REJECT), MUST(8, REJECT), MAY(3, IGNORE)}},
    {"WRITE-REPLACE FAILURE", AP_FAILURE, SABP_WRITE_REPLACE, AP_REJECT,
     {MUST(6, REJECT), MUST(7, REJECT), MUST(5, REJECT), MAY(8, IGNORE), MAY(3, IGNORE)}},
    {"KILL", AP_INITIATING, SABP_KILL, AP_REJECT,
     {MUST(6, REJECT), MUST(10, REJECT), MUST(15, REJECT)}},
    {"KILL COMPLETE", AP_SUCCESS, SABP_KILL, AP_REJECT,
     {MUST(6, REJECT), MUST(10, REJECT), MUST(8, REJECT), MAY(3, IGNORE)}},
    {"KILL FAILURE", AP_FAILURE, SABP_KILL, AP_REJECT,
     {MUST(6, REJECT), MUST(10, REJECT), MUST(5, REJECT), MAY(8, IGNORE), MAY(3, IGNORE)}},
    {"LOAD QUERY", AP_INITIATING, SABP_LOAD_QUERY, AP_REJECT, {MUST(15, REJECT)}},
    {"LOAD QUERY COMPLETE", AP_SUCCESS, SABP_LOAD_QUERY, AP_REJECT,
     {MUST(11, REJECT), MAY(3, IGNORE)}},
    {"LOAD QUERY FAILURE", AP_FAILURE, SABP_LOAD_QUERY, AP_REJECT,
     {MUST(5, REJECT), MAY(11, IGNORE), MAY(3, IGNORE)}},
    {"MESSAGE STATUS QUERY", AP_INITIATING, SABP_STATUS_QUERY, AP_REJECT,
     {MUST(6, REJECT), MUST(10, REJECT), MUST(15, REJECT)}},
    {"MESSAGE STATUS QUERY COMPLETE", AP_SUCCESS, SABP_STATUS_QUERY, AP_REJECT,
     {MUST(6, REJECT), MUST(10, REJECT), MUST(8, REJECT), MAY(3, IGNORE)}},
    {"MESSAGE STATUS QUERY FAILURE", AP_FAILURE, SABP_STATUS_QUERY, AP_REJECT,
     {MUST(6, REJECT), MUST(5, REJECT), MUST(10, REJECT), MAY(8, IGNORE), MAY(3, IGNORE)}},
    {"RESTART", AP_INITIATING, SABP_RESTART, AP_IGNORE, {MUST(15, IGNORE), MAY(12, IGNORE)}},
    {"RESET", AP_INITIATING, SABP_RESET, AP_REJECT, {MUST(15, REJECT)}},
    {"RESET COMPLETE", AP_SUCCESS, SABP_RESET, AP_REJECT, {MUST(15, REJECT), MAY(3, IGNORE)}},
    {"RESET FAILURE", AP_FAILURE, SABP_RESET, AP_REJECT,
     {MUST(5, REJECT), MAY(15, REJECT), MAY(3, IGNORE)}},
    {"FAILURE", AP_INITIATING, SABP_FAILURE, AP_IGNORE, {MUST(15, IGNORE)}},
    {"ERROR INDICATION", AP_INITIATING, SABP_ERROR_INDICATION, AP_IGNORE,
     {MAY(6, IGNORE), MAY(14, IGNORE), MAY(2, IGNORE), MAY(3, IGNORE)}},
};
// clang-format on

static const char *const cause_names[] = {"parameter not recognised",
                                          "parameter value invalid",
                                          "valid CN message not identified",
                                          "service area identity not valid",
                                          "unrecognised message",
                                          "missing mandatory element",
                                          "RNC capacity exceeded",
                                          "RNC memory exceeded",
                                          "service area broadcast not supported",
                                          "service area broadcast not operational",
                                          "message reference already used",
                                          "unspecified error",
                                          "transfer syntax error",
                                          "semantic error",
                                          "message not compatible with receiver state",
                                          "abstract syntax error (reject)",
                                          "abstract syntax error (ignore and notify)",
                                          "abstract syntax error (falsely constructed message)"};

const struct ap_protocol sabp = {
    .name = "sabp",
    .port = 3452,
    .has_extensions = true,
    .strict_order = true,
    .error_indication = SABP_ERROR_INDICATION,
    .causes = {[AP_OK] = SABP_ABSTRACT_SYNTAX_NOTIFY,
               [AP_UNDECODABLE] = SABP_TRANSFER_SYNTAX,
               [AP_REJECTED] = SABP_ABSTRACT_SYNTAX_REJECT,
               [AP_FALSELY_CONSTRUCTED] = SABP_FALSELY_CONSTRUCTED},
    .ies = ies,
    .ie_count = COUNT(ies),
    .messages = messages,
    .message_count = COUNT(messages),
    .cause_names = cause_names,
    .cause_count = COUNT(cause_names),
};
