/* Finding a request of this program's in the history of the daemon at --url. The identifier and
 * serial are not enough: an older request may have had them, and the peer may be another. */
#pragma once

#include "tools/pwsctl/cbc.h"

#define NO_MARK (-1)

struct trace {
    json_t *entry; /* the request's own, or NULL if the daemon was not the peer or did not say */
    json_int_t warning_id; /* that it made or joined, or 0 */
    bool trouble;          /* the daemon refused it, in some cell at least */
};

/* Before the request: the number of the newest entry, or NO_MARK if the daemon does not say. */
json_int_t trace_mark(const struct invocation *in);
/* After it. The caller releases the entry. */
struct trace trace_request(const struct invocation *in, const struct cbc *cbc, json_int_t mark);
