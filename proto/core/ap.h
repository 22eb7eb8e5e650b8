/* The layer that the application protocols (AP) SABP, SBc-AP and S1AP share. A PDU is a container
 * of information elements (IEs). Each IE has a criticality, which says what a receiver must do if
 * it is missing or not understood (clause 10 of TS 25.419 and TS 36.413, 4.5 of TS 29.168).
 *
 * A protocol is described by two tables: its IEs, and which of them each message holds. */
#pragma once

#include "proto/core/area.h"
#include "proto/per/per.h"

#define AP_PDU_MAX ((size_t)2 << 20) /* octets: twice the two longest lists in one request */
#define AP_LIST_MAX 65535            /* items in a list of areas */
#define AP_ERRORS_MAX 256            /* IEs that Criticality Diagnostics can report */

/* A request or indication, a successful outcome, or an unsuccessful outcome. */
enum ap_kind { AP_INITIATING, AP_SUCCESS, AP_FAILURE };
enum ap_criticality { AP_REJECT, AP_IGNORE, AP_NOTIFY };

/* What an IE means, whatever its id in each protocol. Each protocol's table of IEs gives the names
 * that its specification uses. */
enum ap_field {
    AP_MESSAGE_ID,
    AP_SERIAL,
    AP_OLD_SERIAL,
    AP_AREAS, /* service areas, a Warning Area List, or cells that have restarted or failed */
    AP_TAIS,
    AP_EMERGENCY_AREAS,
    AP_ENB, /* a Global eNB ID */
    AP_TAIS_5GS,
    AP_AREAS_5GS,
    AP_RAN_NODE,
    AP_RAT_SELECTOR,
    AP_CATEGORY,
    AP_PERIOD,          /* the repetition period, in seconds */
    AP_EXTENDED_PERIOD, /* the same from 4096 s on */
    AP_BROADCASTS,      /* how many are requested */
    AP_DCS,             /* the data coding scheme */
    AP_CONTENT,
    AP_CONTENT_INVALID, /* SABP: the content is not to be broadcast */
    AP_COORDINATES,
    AP_PAGING, /* SABP: a primary notification is to be sent */
    AP_WARNING_TYPE,
    AP_SECURITY,
    AP_CONCURRENT,
    AP_STOP_ALL,        /* stop or kill all warnings */
    AP_SEND_INDICATION, /* SBc-AP: the CBC asks to be told the results */
    AP_OMC_ID,
    AP_CAUSE,
    AP_DIAGNOSTICS,
    AP_FAILED,    /* SABP: service areas, each with its cause */
    AP_COMPLETED, /* areas in which the broadcast is completed or scheduled */
    AP_CANCELLED, /* areas in which it is cancelled */
    AP_LOAD,      /* SABP: service areas, each with its free bandwidth */
    AP_UNKNOWN_TAIS,
    AP_EMPTY_ENBS, /* SBc-AP: the Broadcast Empty Area List */
    AP_RECOVERY,   /* SABP: 1 if the data has survived a restart, and 0 if it is lost */
    AP_NAME,       /* of an eNB or an MME */
    AP_PAGING_DRX,
    AP_TIME_TO_WAIT,
    AP_GUMMEIS,
    AP_MME_CAPACITY,
    AP_RESET_TYPE,
    AP_RESET_CONNECTIONS,
    AP_UNUSED, /* known to the protocol, of no use to a warning system */
    AP_FIELDS
};
/* As the API shows them. */
extern const char *const ap_field_names[AP_FIELDS];

/* SABP: whether a number of broadcasts is the true one (TS 25.419 9.2.10). */
enum ap_count_info { AP_COUNT_EXACT, AP_COUNT_OVERFLOW, AP_COUNT_UNKNOWN };

/* One item of a list of areas. */
struct ap_item {
    area_t area;
    area_t group; /* the TAI or emergency area that a cell is listed under, or 0 */
    /* A cause in AP_FAILED, free bit/s in AP_LOAD, and otherwise a number of broadcasts. */
    uint32_t number;
    enum ap_count_info info; /* about that number of broadcasts */
};

/* The value of an IE, in the member that suits its type. It owns no memory. */
struct ap_value {
    uint64_t number;       /* an integer, an enumeration, a short string of bits or an area_t */
    struct octets octets;  /* a longer string, or an IE that is not decoded further */
    struct ap_item *items; /* a list */
    size_t count;          /* of `items` */
};

/* One IE that Criticality Diagnostics reports. */
struct ap_error {
    uint16_t id;
    uint8_t criticality; /* an enum ap_criticality */
    uint8_t repetition;  /* SABP: how often the IE had occurred, up to and including the error */
    bool missing;        /* otherwise it was not understood */
};

/* The Criticality Diagnostics IE, which tells a peer what was wrong with its PDU. */
struct ap_diagnostics {
    bool has_procedure, has_trigger, has_criticality; /* which of the next three are present */
    /* The faulty PDU's procedure code, its enum ap_kind, and its procedure's criticality. */
    uint8_t procedure, trigger, criticality;
    size_t count; /* of `errors` */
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

/* The flaws of one kind in one PDU. */
struct ap_flaws {
    unsigned count; /* all of them, and not only those kept in `first` */
    struct ap_flaw {
        uint16_t id;       /* of the IE */
        uint16_t after_id; /* AP_MISPLACED_IE: an IE that came earlier, and should come later */
        /* AP_WRONG_CRITICALITY: the one that was received, and the one that the table has. */
        uint8_t criticality, defined;
    } first[AP_FLAWS_KEPT];
};

/* A PDU that has been decoded, or is to be encoded. */
struct ap_pdu {
    const struct ap_protocol *protocol;
    enum ap_kind kind;
    uint8_t procedure;                 /* the procedure code */
    enum ap_criticality criticality;   /* the procedure's, as received; the encoder sets its own */
    uint64_t present;                  /* one bit for each field; see ap_has() and ap_set() */
    struct ap_value value[AP_FIELDS];  /* by field */
    struct ap_diagnostics diagnostics; /* the value of AP_DIAGNOSTICS */

    /* Set by the decoder. */
    struct ap_diagnostics faults;         /* the IEs that the answer must report to the sender */
    unsigned ignored_ies;                 /* how many were not understood, and need no report */
    struct ap_flaws flaws[AP_FLAW_KINDS]; /* all that was wrong, for the findings */
};

/* What came of decoding a PDU. */
enum ap_status {
    AP_OK,                  /* `faults` may still hold IEs to report */
    AP_UNDECODABLE,         /* a transfer syntax error */
    AP_UNKNOWN_PROCEDURE,   /* the protocol's table has no such message */
    AP_REJECTED,            /* an IE of criticality "reject" is missing or not understood */
    AP_FALSELY_CONSTRUCTED, /* an IE is repeated, or out of order where order is enforced */
    AP_STATUSES
};

/* What a codec works with while it writes or reads one IE. */
struct ap_codec {
    struct per *per;
    struct ap_pdu *pdu;
    const struct ap_ie *ie;
    struct scratch *scratch; /* for the items of a list that is read; NULL when writing */
    bool not_understood;     /* the codec has read a well-formed value from a later release */
};

/* A row of a protocol's table of IEs. */
struct ap_ie {
    uint16_t id;
    enum ap_field field; /* where a PDU keeps its value */
    const char *name;    /* as in the specification */
    void (*codec)(struct ap_codec *c, struct ap_value *value);
    uint32_t low, high; /* for the codec: bounds of the number, size or count, as a rule */
};

enum ap_presence {
    AP_END, /* of the rules */
    AP_MANDATORY,
    AP_OPTIONAL,
    AP_EXTENSION, /* optional, and in the protocolExtensions container */
};

/* A row of a protocol's table of messages. */
struct ap_message {
    const char *name; /* as in the specification */
    enum ap_kind kind;
    uint8_t procedure;               /* the procedure code */
    enum ap_criticality criticality; /* of the procedure */
    /* One rule for each IE that it may hold, in wire order, ending with AP_END. */
    struct ap_rule {
        uint16_t id;
        uint8_t criticality, presence; /* an enum ap_criticality and an enum ap_presence */
    } rules[21];
};

struct ap_protocol {
    const char *name;         /* as in the log and the API */
    uint16_t port;            /* its registered TCP or SCTP port */
    uint32_t ppid;            /* its SCTP payload protocol identifier; 0 if it runs on TCP */
    bool has_extensions;      /* messages can have a protocolExtensions container */
    bool strict_order;        /* IEs out of order make a PDU falsely constructed */
    uint8_t error_indication; /* the procedure code of ERROR INDICATION */
    /* The cause to answer each status with. That of AP_OK is for "ignore and notify". */
    uint32_t causes[AP_STATUSES];
    const struct ap_ie *ies;
    size_t ie_count;
    const struct ap_message *messages;
    size_t message_count;
    const char *const *cause_names; /* by cause; some may be NULL */
    size_t cause_count;
};

/* NULL for a message that the protocol's table lacks. */
const struct ap_message *ap_message(const struct ap_protocol *protocol, enum ap_kind kind,
                                    uint8_t procedure);
/* NULL for an IE that the protocol's table lacks. */
const char *ap_ie_name(const struct ap_protocol *protocol, uint16_t id);
/* Both are false for a NULL message. */
bool ap_can_hold_ie(const struct ap_message *message, uint16_t id);
bool ap_can_hold_field(const struct ap_protocol *protocol, const struct ap_message *message,
                       enum ap_field field);
/* "other" for a cause that has no name here. */
const char *ap_cause_name(const struct ap_protocol *protocol, uint64_t cause);
/* Makes `pdu` an empty PDU of this message. */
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
/* Does nothing if `from` lacks the field. Octets and lists are shared, not duplicated. */
void ap_copy(struct ap_pdu *to, const struct ap_pdu *from, enum ap_field field);

/* In octets: enough scratch space to decode `size` octets, and enough room to encode `pdu`. */
size_t ap_scratch_size(size_t size);
size_t ap_size_bound(const struct ap_pdu *pdu);

/* `pdu` points into `in` and `scratch` afterwards. */
enum ap_status ap_decode(struct ap_pdu *pdu, const struct ap_protocol *protocol, struct octets in,
                         struct scratch scratch);
/* Writes the fields that the message can hold, and leaves out any others. Returns the size, or 0 if
 * a mandatory IE is absent, a value is out of range or `out` is too small. */
size_t ap_encode(struct ap_pdu *pdu, uint8_t *out, size_t capacity);

/* For a stream: the size of the PDU that `in` starts with; 0 if it is incomplete; -1 if `in`
 * cannot be the start of one. */
long ap_frame(struct octets in);
