/* The "area" of a request body: the cells that a user means, as written. It is checked here, but
 * not looked up. */
#pragma once

#include "lib/json/refusal.h"
#include "proto/core/area.h"

#define SELECTORS_MAX 200000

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
/* The key of each kind's list in the "area" object, and then NULL. */
extern const char *const selector_keys[SELECTOR_KINDS + 1];

/* One item of one of those lists. */
struct selector {
    enum selector_kind kind;
    size_t index;     /* its place in its own list, to name it in a refusal */
    const char *name; /* of a cell or a node; points into the JSON */
    area_t area;      /* for the other kinds. A LAC in any PLMN is AREA_NONE with that code */
};

struct selection {
    bool given;                 /* the body has an "area" that is not null */
    bool all;                   /* it is "all", so there are no selectors */
    struct selector *selectors; /* the caller frees these, even after a refusal */
    size_t count, capacity;     /* of `selectors` */
};

/* `area` may be NULL. */
bool selection_parse(struct selection *selection, json_t *area, struct refusal *refusal);
