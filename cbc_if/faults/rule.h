/* One order to misbehave: which messages it is about, and what is done to them. docs/faults.md
 * describes its fields for users. */
#pragma once

#include <jansson.h>
#include <sys/queue.h>

#include "cbc_if/faults/action.h"
#include "cbc_if/faults/procedure.h"
#include "cbc_if/links/listener.h"
#include "lib/peer_name.h"
#include "proto/core/ap_edit.h"
#include "sched/request/request.h"

#define FAULT_EDITS_MAX 16
#define FAULT_VALUE_OCTETS_MAX 32768 /* of all its edits together */

struct area_set {
    area_t *areas; /* owned; in ascending order */
    size_t count;
};

struct fault_rule {
    TAILQ_ENTRY(fault_rule) siblings;
    uint32_t id;
    json_t *fields;     /* owned: as the user gave them, with the defaults */
    uint32_t times;     /* 0 for no limit */
    uint64_t matched;   /* how many exchanges it has touched */
    uint32_t expires_s; /* after it was added */
    int64_t expires_us; /* on the monotonic clock */

    /* ---- What it matches ---- */

    unsigned interfaces;          /* a bit for each enum interface */
    unsigned procedures;          /* a bit for each enum fault_procedure */
    char listener[LISTENER_SIZE]; /* empty for any */
    struct peer_name_parts peer;  /* all empty for any */
    bool has_message_id;
    uint16_t message_id;

    /* ---- What it does ---- */

    enum fault_action action;
    bool acts;            /* the request is carried out all the same */
    bool only_indication; /* it leaves the answer alone, and touches the indications after it */
    uint32_t delay_ms;

    /* A refusal. If it is partial, it concerns only the cells of the two sets. */
    bool is_partial;
    uint32_t causes[INTERFACES];
    struct area_set areas, unknown_tais;
    struct ap_diagnostics diagnostics; /* only its errors are set */

    struct ap_edit edits[FAULT_EDITS_MAX]; /* it owns their values */
    size_t edit_count;
};

static inline bool has_bit(unsigned bits, unsigned number)
{
    return bits >> number & 1;
}

/* Whether what the rule does to a request concerns this cell or area of it. */
bool fault_rule_covers(const struct fault_rule *rule, const struct request_item *item);
/* Takes NULL too. */
void fault_rule_free(struct fault_rule *rule);
