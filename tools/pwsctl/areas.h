/* The area of the command line, set against the daemon's cells. */
#pragma once

#include "tools/pwsctl/pwsctl.h"

/* `cell` is a row of /cells. */
bool area_has_cell(const struct selection *area, const json_t *cell);
/* Whether the daemon at --url has a cell of this radio in every part of it. */
bool area_is_matched(const struct invocation *in, const struct selection *area, bool umts);
/* For a request on SABP or SBc-AP. What the protocol cannot name is looked up at --url, and a part
 * with no cell then ends the program. The caller frees the items. */
struct ap_value area_as_list(const struct invocation *in, const struct selection *area, bool umts);
