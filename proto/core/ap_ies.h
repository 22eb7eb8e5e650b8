/* IE types that more than one protocol uses, and the shorthand of the protocols' tables. */
#pragma once

#include "proto/core/ap.h"

// clang-format off
#define MUST(id, criticality) {id, AP_##criticality, AP_MANDATORY}
#define MAY(id, criticality) {id, AP_##criticality, AP_OPTIONAL}
#define EXTENSION(id) {id, AP_IGNORE, AP_EXTENSION}
// clang-format on

/* An extensible SEQUENCE that ends in optional iE-Extensions, with `optionals` other optional
 * members before them. We send neither kind of extension and skip both. */
struct ap_sequence {
    bool additions, extensions;
    uint32_t optional; /* the first member is the highest bit */
};
struct ap_sequence ap_sequence_begin(struct per *p, uint32_t optional, unsigned optionals);
void ap_sequence_end(struct per *p, struct ap_sequence sequence);

/* An extensible ENUMERATED or CHOICE index. */
uint32_t ap_index(struct ap_codec *c, uint32_t value, uint32_t high);
uint32_t ap_plmn(struct per *p, uint32_t plmn);

typedef void ap_item_codec(struct ap_codec *c, struct ap_item *item);
/* A SEQUENCE OF 1..high. */
void ap_list(struct ap_codec *c, struct ap_value *value, uint32_t high, ap_item_codec *item);

typedef void ap_ie_codec(struct ap_codec *c, struct ap_value *value);
ap_ie_codec ie_integer;     /* low..high; also a bit or octet string of 8 or 16 bits */
ap_ie_codec ie_enumerated;  /* 0..high, extensible */
ap_ie_codec ie_true;        /* ENUMERATED {true} */
ap_ie_codec ie_octets;      /* low..high octets */
ap_ie_codec ie_opaque;      /* kept as it came */
ap_ie_codec ie_diagnostics; /* low is 1 for SABP's form */

/* LTE: TS 36.413 9.2 and TS 29.168 4.4.5. */
ap_ie_codec ie_enb, ie_enbs, ie_ecgis, ie_tais, ie_emergency_areas;
ap_ie_codec ie_warning_areas;
/* Broadcast completed, scheduled or cancelled areas: low is 1 where cells have a count. */
ap_ie_codec ie_s1ap_results, ie_sbcap_results;
