/* Replies that list things, a page at a time. A list may be long, so the loop goes through it in
 * slices of a fraction of a millisecond. */
#pragma once

#include "daemon/api/call.h"

#define LISTING_DEFAULT_ROWS 200
#define LISTING_MAX_ROWS 2000

enum visit {
    VISIT_END,   /* there is no item with this index */
    VISIT_SKIP,  /* the request's filter leaves it out */
    VISIT_MATCH, /* it counts toward the total */
};
/* Looks at one item, on the loop. If that matches and `row` is not NULL, it describes it there. */
typedef enum visit visitor(struct call *call, size_t index, json_t **row);

/* Visits every item, and adds to the reply the page that `offset` and `limit` ask for, as the field
 * `name`. A listing that proves long waits for a permit. False if the call has failed. */
bool listing_run(struct call *call, const char *name, uint32_t default_limit, visitor *visit);
