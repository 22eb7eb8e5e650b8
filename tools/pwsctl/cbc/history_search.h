/* Finds the request that this program sent as a CBC in the history of the daemon at --url. Its
 * identifier and serial are not enough: an older request may have had them, and the RNC or MME that
 * got it may not be that daemon. */
#pragma once

#include "tools/pwsctl/cbc/cbc.h"

#define NO_ENTRY_NUMBER (-1)

struct history_match {
    json_t *entry; /* the request's own, or NULL if it went elsewhere or the daemon did not say */
    json_int_t warning_id; /* of the warning that it made or joined, or 0 */
    bool trouble;          /* the daemon refused it, in some cell at least */
};

/* Call it before the request. NO_ENTRY_NUMBER if the daemon does not say. */
json_int_t newest_entry_number(const struct arguments *args);
/* After the request: searches the entries that came since. The caller releases the entry. */
struct history_match search_history(const struct arguments *args, const struct cbc *cbc,
                                    json_int_t newest_before);
