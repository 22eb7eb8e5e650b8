/* A warning as a user writes it in JSON, checked. The daemon reads request bodies with it, and
 * pwsctl its own command line when it plays a CBC. */
#pragma once

#include <jansson.h>

#include "lib/log.h"
#include "proto/cbs/message.h"
#include "proto/core/area.h"

#define FIELD_SIZE 96
#define DEFAULT_PERIOD_S 10
#define SELECTORS_MAX 200000

struct refusal {
    char field[FIELD_SIZE]; /* such as area.cells[2]; empty for the whole body */
    struct problem problem;
};

enum selector_kind {
    SELECT_CELL,
    SELECT_NODE,
    SELECT_SAI,
    SELECT_LAC,
    SELECT_TAI,
    SELECT_ECGI,
    SELECT_EMERGENCY_AREA,
    SELECTOR_KINDS
};
extern const char *const selector_keys[SELECTOR_KINDS + 1];

struct selection {
    bool given, all;
    struct selector {
        enum selector_kind kind;
        size_t index;     /* in its own list */
        const char *name; /* points into the JSON */
        area_t area;      /* AREA_NONE with a code for a LAC in any PLMN */
    } * selectors;
    size_t count, capacity;
};

struct draft {
    struct message message; /* points into this */
    bool has_id, has_serial, dry_run;
    struct selection area;
    uint8_t content[LTE_CONTENT_MAX], coordinates[COORDINATES_MAX];
};

/* Always returns false. */
bool refuse(struct refusal *refusal, const char *field, const char *format, ...) PRINTF(3);
/* Whether it is an object with no other keys than these, which end with NULL. */
bool has_only(json_t *object, const char *const *keys, const char *field, struct refusal *refusal);
/* After either, the caller frees the selectors. */
bool selection_parse(struct selection *selection, json_t *area, struct refusal *refusal);
bool draft_parse(struct draft *draft, json_t *body, struct refusal *refusal);
/* A new serial number, different for any 4096 `sequence` numbers in a row. */
uint16_t draft_serial(const struct message *message, uint64_t sequence);
