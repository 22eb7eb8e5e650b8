/* Adds, replaces and omits IEs in an encoded PDU, without a look at their values or at the
 * protocol's tables. So it can make PDUs that ap_encode() never would. */
#pragma once

#include "proto/core/ap.h"

enum ap_edit_kind { AP_ADD_IE, AP_REPLACE_IE, AP_OMIT_IE };

struct ap_edit {
    enum ap_edit_kind kind;
    uint16_t id;
    /* A replacement keeps the IE's own criticality or value, unless it gives one. */
    bool has_criticality;
    enum ap_criticality criticality;
    struct octets value; /* what goes inside the IE's open type; borrowed */
};

/* Makes the edits in their order. An added IE goes last in the main container. The other two kinds
 * concern every IE with their id, among the extensions too. `in` is from ap_encode(). The caller
 * frees the data. */
struct octets ap_edit_new(const struct ap_protocol *protocol, struct octets in,
                          const struct ap_edit *edits, size_t edit_count);
