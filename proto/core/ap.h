/* The layer that SABP, SBc-AP and S1AP share: the PDU, its IE container and criticality handling
 * (clause 10 of TS 25.419 and TS 36.413, 4.5 of TS 29.168). Each protocol is two tables. */
#pragma once

#include "proto/core/area.h"

#define AP_PDU_MAX ((size_t)2 << 20) /* twice the two longest lists that one request can hold */
#define AP_LIST_MAX 65535
#define AP_ERRORS_MAX 256

enum ap_kind { AP_INITIATING, AP_SUCCESS, AP_FAILURE };
enum ap_criticality { AP_REJECT, AP_IGNORE, AP_NOTIFY };

/* What an IE means, whatever its id in each protocol. */
enum ap_field {
    AP_MESSAGE_ID,
    AP_SERIAL,
    AP_OLD_SERIAL,
    AP_AREAS,
    AP_TAIS,
    AP_EMERGENCY_AREAS,
    AP_ENB,
    AP_TAIS_5GS,
    AP_AREAS_5GS,
    AP_RAN_NODE,
    AP_RAT_SELECTOR,
    AP_CATEGORY,
    AP_PERIOD,
    AP_EXTENDED_PERIOD,
    AP_BROADCASTS,
    AP_DCS,
    AP_CONTENT,
    AP_CONTENT_INVALID,
    AP_COORDINATES,
    AP_PAGING,
    AP_WARNING_TYPE,
    AP_SECURITY,
    AP_CONCURRENT,
    AP_ALL,
    AP_SEND_INDICATION,
    AP_OMC_ID,
    AP_CAUSE,
    AP_DIAGNOSTICS,
    AP_FAILED,
    AP_COMPLETED,
    AP_CANCELLED,
    AP_LOAD,
    AP_UNKNOWN_TAIS,
    AP_EMPTY_ENBS,
    AP_RECOVERY,
    AP_NAME,
    AP_PAGING_DRX,
    AP_TIME_TO_WAIT,
    AP_GUMMEIS,
    AP_MME_CAPACITY,
    AP_RESET_TYPE,
    AP_RESET_CONNECTIONS,
    AP_UNUSED, /* known to the protocol, of no use to a warning system */
    AP_FIELDS
};
extern const char *const ap_field_names[AP_FIELDS];

enum ap_count_info { AP_COUNT_EXACT, AP_COUNT_OVERFLOW, AP_COUNT_UNKNOWN };

struct ap_item {
    area_t area;
    area_t group;    /* the TAI or emergency area that a cell is listed under */
    uint32_t number; /* a cause, a count or a bandwidth */
    enum ap_count_info info;
};

/* An IE uses the member that suits its type. */
struct ap_value {
    uint64_t number;
    struct octets octets;
    struct ap_item *items;
    size_t count;
};

struct ap_error {
    uint16_t id;
    uint8_t criticality, repetition;
    bool missing;
};

struct ap_diagnostics {
    bool has_procedure, has_trigger, has_criticality;
    uint8_t procedure, trigger, criticality;
    size_t count;
    struct ap_error errors[AP_ERRORS_MAX];
};

/* How a received container departs from its message's table, whether or not that is refused. */
enum ap_flaw_kind {
    AP_SKIPPED_IE,  /* not understood, and its criticality lets the procedure go on */
    AP_REJECTED_IE, /* not understood, and its criticality does not */
    AP_MISSING_IE,
    AP_REPEATED_IE,
    AP_MISPLACED_IE,
    AP_WRONG_CRITICALITY,
    AP_UNDECODABLE_IE,
    AP_FLAW_KINDS
};

#define AP_FLAWS_KEPT 3

struct ap_flaws {
    unsigned count; /* all of them, and not only those kept */
    struct ap_flaw {
        uint16_t id;
        uint16_t after_id;            /* misplaced: an earlier IE that it should precede */
        uint8_t criticality, defined; /* as received, and as the table has it */
    } first[AP_FLAWS_KEPT];
};

struct ap_pdu {
    const struct ap_protocol *protocol;
    enum ap_kind kind;
    uint8_t procedure;
    enum ap_criticality criticality; /* as received */
    uint64_t present;                /* one bit per field */
    struct ap_value value[AP_FIELDS];
    struct ap_diagnostics diagnostics; /* the value of AP_DIAGNOSTICS */
    struct ap_diagnostics faults;      /* what the decoder has to report about this PDU */
    unsigned ignored_ies;
    struct ap_flaws flaws[AP_FLAW_KINDS];
};

enum ap_status {
    AP_OK, /* `faults` may still hold IEs to notify */
    AP_UNDECODABLE,
    AP_UNKNOWN_PROCEDURE,
    AP_REJECTED,
    AP_FALSELY_CONSTRUCTED,
    AP_STATUSES
};

struct ap_codec {
    struct per *per;
    struct ap_pdu *pdu;
    const struct ap_ie *ie;
    struct scratch *scratch;
    bool not_understood; /* well formed, but a value from a later release */
};

struct ap_ie {
    uint16_t id;
    enum ap_field field;
    const char *name;
    void (*codec)(struct ap_codec *c, struct ap_value *value);
    uint32_t low, high; /* bounds of the number, size or count */
};

enum ap_presence { AP_END, AP_MANDATORY, AP_OPTIONAL, AP_EXTENSION };

struct ap_message {
    const char *name;
    enum ap_kind kind;
    uint8_t procedure;
    enum ap_criticality criticality;
    struct ap_rule {
        uint16_t id;
        uint8_t criticality, presence;
    } rules[21]; /* in wire order, ending with AP_END */
};

struct ap_protocol {
    const char *name;
    uint16_t port;
    uint32_t ppid;
    bool has_extensions; /* messages can have a protocolExtensions container */
    bool strict_order;
    uint8_t error_indication;
    uint32_t causes[AP_STATUSES];
    const struct ap_ie *ies;
    size_t ie_count;
    const struct ap_message *messages;
    size_t message_count;
    const char *const *cause_names;
    size_t cause_count;
};

const struct ap_message *ap_message(const struct ap_protocol *protocol, enum ap_kind kind,
                                    uint8_t procedure);
/* NULL for an IE that the protocol's table lacks. */
const char *ap_ie_name(const struct ap_protocol *protocol, uint16_t id);
const char *ap_cause_name(const struct ap_protocol *protocol, uint64_t cause);
void ap_start(struct ap_pdu *pdu, const struct ap_protocol *protocol, enum ap_kind kind,
              uint8_t procedure);

static inline bool ap_has(const struct ap_pdu *pdu, enum ap_field field)
{
    return pdu->present >> field & 1;
}

/* Marks the field present and returns it to be filled in. */
static inline struct ap_value *ap_set(struct ap_pdu *pdu, enum ap_field field)
{
    pdu->present |= UINT64_C(1) << field;
    return &pdu->value[field];
}

/* An empty list cannot be encoded, so it is left out. */
void ap_set_list(struct ap_pdu *pdu, enum ap_field field, struct ap_item *items, size_t count);
void ap_copy(struct ap_pdu *to, const struct ap_pdu *from, enum ap_field field);

/* Enough scratch to decode `size` octets, and enough room to encode `pdu`. */
size_t ap_scratch_size(size_t size);
size_t ap_size_bound(const struct ap_pdu *pdu);

/* `pdu` points into `in` and `scratch` afterwards. */
enum ap_status ap_decode(struct ap_pdu *pdu, const struct ap_protocol *protocol, struct octets in,
                         struct scratch scratch);
/* Sends the fields that the message can hold. Returns the size, or 0 if a mandatory IE is absent,
 * a value is out of range or `out` is too small. */
size_t ap_encode(struct ap_pdu *pdu, uint8_t *out, size_t capacity);

/* For a stream: the size of the PDU that `in` starts with; 0 if it is incomplete; -1 if `in`
 * cannot be the start of one. */
long ap_frame(struct octets in);
