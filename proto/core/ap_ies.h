/* What the tables of each protocol are made from: a shorthand for rules, the codecs of common IE
 * types, and helpers for writing other codecs. Like the calls of per.h, each both writes and reads.
 */
#pragma once

#include "proto/core/ap.h"

/* One `struct ap_rule` each. */
// clang-format off
#define MUST(id, criticality) {id, AP_##criticality, AP_MANDATORY}
#define MAY(id, criticality) {id, AP_##criticality, AP_OPTIONAL}
#define EXTENSION(id) {id, AP_IGNORE, AP_EXTENSION}
// clang-format on

/* The bits at the start of an extensible SEQUENCE whose last member is an optional iE-Extensions.
 * We send neither additions nor iE-Extensions, and ap_sequence_end() skips both. */
struct ap_sequence {
    bool additions;    /* members from a later release follow the extension marker */
    bool extensions;   /* iE-Extensions is present */
    uint32_t optional; /* which other optional members are present; the first is the highest bit */
};
/* The SEQUENCE has `optional_count` optional members besides iE-Extensions. */
struct ap_sequence ap_sequence_begin(struct per *p, uint32_t optional, unsigned optional_count);
void ap_sequence_end(struct per *p, struct ap_sequence sequence);

/* The index of an extensible ENUMERATED or CHOICE. One from a later release is read as 0, and sets
 * `not_understood`. */
uint32_t ap_index(struct ap_codec *c, uint32_t value, uint32_t high);
uint32_t ap_plmn(struct per *p, uint32_t plmn);

typedef void ap_item_codec(struct ap_codec *c, struct ap_item *item);
/* All the value's items, as a SEQUENCE OF 1..high. */
void ap_list(struct ap_codec *c, struct ap_value *value, uint32_t high, ap_item_codec *item);
/* The same for `count` of its items, from `first` on. Returns the index after the last. */
size_t ap_sublist(struct ap_codec *c, struct ap_value *value, size_t first, size_t count,
                  uint32_t high, ap_item_codec *codec);

/* `low` and `high` are those of the IE's `struct ap_ie`. */
typedef void ap_ie_codec(struct ap_codec *c, struct ap_value *value);
ap_ie_codec ie_integer;    /* low..high; also a bit or octet string of 8 or 16 bits */
ap_ie_codec ie_enumerated; /* 0..high, extensible */
ap_ie_codec ie_true;       /* ENUMERATED {true} */
ap_ie_codec ie_octets;     /* low..high octets */
ap_ie_codec ie_opaque;     /* its octets are kept as they came */
/* Criticality Diagnostics. `low` is SABP_FORM for SABP's layout, and 0 for that of the others. */
enum { SABP_FORM = 1 };
ap_ie_codec ie_diagnostics;
