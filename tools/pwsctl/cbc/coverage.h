/* The areas that a request named, compared with those that its answers say it reached. An MME
 * accepts a warning for areas that do not exist, so only this comparison shows them. */
#pragma once

#include <jansson.h>

#include "proto/core/ap.h"

struct coverage {
    enum area_kind kind;   /* of the areas named; AREA_NONE if the request is for every cell */
    json_t *unreached;     /* owned. Its keys are the areas named that no answer has listed */
    bool is_known;         /* an RNC's answer or an MME's indication has come */
    bool some_cell_did_it; /* as it was asked to */
    bool has_other_kind;   /* cells were listed, but not under the kind of area that was named */
    size_t empty_enbs;     /* eNBs that the MME says broadcast it in no cell */
};

/* `areas` is the request's list. */
void coverage_start(struct coverage *coverage, struct ap_value areas);
void coverage_take(struct coverage *coverage, const struct ap_pdu *answer);
/* Whether the answers so far leave out an area that was named. */
bool coverage_lacks(const struct coverage *coverage);
void coverage_free(struct coverage *coverage);
