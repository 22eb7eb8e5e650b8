/* The area of the command line, compared with the daemon's cells. */
#pragma once

#include "lib/json/draft.h"
#include "proto/core/ap.h"
#include "tools/pwsctl/arguments.h"

/* 0 unless the value is an area of this kind. */
area_t area_of(const json_t *value, enum area_kind kind);
/* `cell` is a row of /cells. */
bool area_has_cell(const struct selection *area, const json_t *cell);
/* Whether each of its selectors matches a cell of this radio in the daemon at --url. */
bool area_is_matched(const struct arguments *args, const struct selection *area, bool is_umts);
/* The list for a request on SABP or SBc-AP. What the protocol cannot name is looked up at --url,
 * and a selector that matches no cell then ends the program. The caller frees the items. */
struct ap_value area_as_list(const struct arguments *args, const struct selection *area,
                             bool is_umts);
