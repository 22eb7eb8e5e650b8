/* A warning's content and timing, whichever interface it came by. Clauses are those of TS 23.041.
 *
 * A message has one or both of two parts. The primary notification is a few octets that alert a
 * phone at once. The text follows it, and is repeated. */
#pragma once

#include "base/base.h"

/* Warning Security Information: a timestamp, and then a signature. */
#define SECURITY_OCTETS 50
#define SECURITY_TIMESTAMP_OCTETS 7
/* In octets. */
#define UMTS_CONTENT_MAX 1246
#define LTE_CONTENT_MAX 9600
#define COORDINATES_MAX 1024

#define PERIOD_MAX_S 131071

/* 9.3.24: a Warning Type has 16 bits. From the highest, they are the type itself in 7 bits, the
 * user alert bit, the popup bit, and padding. The first enum is of the type after shifting. */
enum { WARNING_TEST = 3, WARNING_OTHER = 4, WARNING_TYPES = 5 };
enum { WARNING_TYPE_SHIFT = 9, WARNING_ALERT = 0x100, WARNING_POPUP = 0x80 };
extern const char *const warning_type_names[WARNING_TYPES];

/* 9.4.1.2.1: the low four bits of a serial number count updates of one message. */
#define SERIAL_UPDATE_MASK 0xfU

/* 9.4.1.2.2 */
enum { MESSAGE_ID_ETWS_TEST = 4355, MESSAGE_ID_GEOFENCING_TRIGGER = 4400 };

/* 9.3.7: the priority of a text. */
enum category { CATEGORY_NORMAL, CATEGORY_HIGH, CATEGORY_BACKGROUND, CATEGORIES };
extern const char *const category_names[CATEGORIES];

/* A primary notification as it goes on the air. The fields are those of `struct message`. */
struct primary {
    uint16_t message_id, serial, warning_type;
    bool has_security;
    uint8_t security[SECURITY_OCTETS];
};

struct message {
    uint16_t id;     /* Message Identifier: the source and kind of the warning (9.4.1.2.2) */
    uint16_t serial; /* Serial Number: which warning of that kind, and which update (9.4.1.2.1) */

    /* The primary notification, if `has_primary`. */
    bool has_primary, has_security;
    uint16_t warning_type;             /* all 16 bits, with the alert and popup bits */
    uint8_t security[SECURITY_OCTETS]; /* if `has_security` */

    /* The text, if `has_text`. */
    bool has_text;
    bool concurrent; /* LTE: add to what is on the air instead of replacing it */
    uint8_t dcs;     /* the data coding scheme of `content` (TS 23.038 5) */
    enum category category;
    uint32_t period_s;   /* the repetition period; it may be 0 for a single broadcast */
    uint32_t broadcasts; /* how many are requested; 0 means until it is killed */
    /* The octets of these two belong to whoever made the message, unless message_copy() did. */
    struct octets content;     /* CB data (pages.h) as it was received, so perhaps malformed */
    struct octets coordinates; /* LTE: Warning Area Coordinates; empty if there are none */
};

/* The ranges of identifiers in 9.4.1.2.2. */
bool message_id_is_etws(uint16_t id);
bool message_id_is_cmas(uint16_t id);
/* Whether it is in the range that each operator uses as it likes. */
bool message_id_is_operator_specific(uint16_t id);
/* False for the identifiers whose content is data for a machine. */
bool message_id_is_for_display(uint16_t id);

/* Whether it has an ETWS identifier or a primary notification. */
bool message_is_etws(const struct message *message);
/* Whether it is meant for test phones alone (8.1). */
bool message_is_test(const struct message *message);
/* The result has security information only if that is asked for and the message has it. */
struct primary message_primary(const struct message *message, bool with_security);
/* A message with octets of its own, which message_free() frees. */
struct message message_copy(const struct message *message);
void message_free(struct message *copy);

/* Whether phones could not tell their primary notifications, or their texts, apart. False unless
 * both have that part. */
bool message_same_primary(const struct message *a, const struct message *b);
bool message_same_text(const struct message *a, const struct message *b);
/* Whether they differ at most in when and how often they are broadcast. */
bool message_same_content(const struct message *a, const struct message *b);
/* Whether they have the same identifier and the same serial number. */
bool message_same_reference(const struct message *a, const struct message *b);
/* The same, but their serial numbers may differ in the update number (TS 25.419 8.2.2). */
bool message_same_but_for_update(const struct message *a, const struct message *b);

/* What a phone reports to prove which text it got. */
uint64_t text_digest(uint8_t dcs, struct octets content);
/* Likewise for its coordinates; 0 for none. */
uint64_t coordinates_digest(struct octets coordinates);
