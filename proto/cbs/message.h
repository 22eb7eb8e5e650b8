/* A warning's content and timing, whichever interface it came by (TS 23.041). */
#pragma once

#include "base/base.h"

#define SECURITY_OCTETS 50
#define SECURITY_TIMESTAMP_OCTETS 7
#define UMTS_CONTENT_MAX 1246
#define LTE_CONTENT_MAX 9600
#define COORDINATES_MAX 1024
#define PERIOD_MAX_S 131071

/* 9.3.24: type (7 bits), user alert, popup, padding. */
enum { WARNING_TEST = 3, WARNING_OTHER = 4, WARNING_TYPES = 5, WARNING_TYPE_SHIFT = 9 };
enum { WARNING_ALERT = 0x100, WARNING_POPUP = 0x80 };
extern const char *const warning_type_names[WARNING_TYPES];

/* 9.4.1.2.1: the low four bits of a serial number count updates of one message. */
#define SERIAL_UPDATE_MASK 0xfU

/* 9.4.1.2.2 */
enum { MESSAGE_ID_ETWS_TEST = 4355, MESSAGE_ID_GEOFENCING_TRIGGER = 4400 };

/* 9.3.7 */
enum category { CATEGORY_NORMAL, CATEGORY_HIGH, CATEGORY_BACKGROUND, CATEGORIES };
extern const char *const category_names[CATEGORIES];

/* The primary notification. */
struct primary {
    uint16_t message_id, serial, warning_type;
    bool has_security;
    uint8_t security[SECURITY_OCTETS];
};

struct message {
    uint16_t id, serial;

    bool has_primary, has_security;
    uint16_t warning_type;
    uint8_t security[SECURITY_OCTETS];

    bool has_text;
    bool concurrent; /* LTE: add to what is on the air instead of replacing it */
    uint8_t dcs;
    enum category category;
    uint32_t period_s;
    uint32_t broadcasts; /* 0: until killed */
    struct octets content, coordinates;
};

/* 9.4.1.2.2 */
bool message_id_is_etws(uint16_t id);
bool message_id_is_cmas(uint16_t id);
bool message_id_is_operators(uint16_t id);
/* Whether it has an ETWS identifier or a warning type. */
bool message_is_etws(const struct message *message);
/* Whether it is meant for test phones alone (8.1). */
bool message_is_test(const struct message *message);
struct primary message_primary(const struct message *message, bool with_security);
/* A message with octets of its own. */
struct message message_copy(const struct message *message);
void message_free(struct message *copy);
/* Whether phones could not tell their primary notifications, or their texts, apart. False unless
 * both have that half. */
bool message_same_primary(const struct message *a, const struct message *b);
bool message_same_text(const struct message *a, const struct message *b);
/* Whether they differ at most in when and how often they are broadcast. */
bool message_same_content(const struct message *a, const struct message *b);
/* Whether they have one identifier and one serial number. */
bool message_same_reference(const struct message *a, const struct message *b);
/* Whether they differ at most in their update numbers (TS 25.419 8.2.2). */
bool message_same_key(const struct message *a, const struct message *b);
/* What a phone reports to prove which text it got. */
uint64_t text_digest(uint8_t dcs, struct octets content);
/* Likewise for its coordinates; 0 for none. */
uint64_t coordinates_digest(struct octets coordinates);
