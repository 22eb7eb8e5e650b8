/* Tells reloads and retries from other requests, by what came before them.
 *
 * A reload is a write with the identifier, serial number and content of an earlier one on its
 * interface, to a cell of that one that has since been in a restart indication. The warning must
 * not have been killed, replaced or reloaded there meanwhile (TS 23.041 9.2.10, TS 29.168 4.3.3E).
 *
 * A retry has the very octets of an earlier request, and its route. Nothing between the two may
 * give another reason to send it: a restart of a write's cells, or a request that undoes the first.
 */
#pragma once

#include "tools/pwsctl/expect/event.h"

/* It starts as all zeros. */
struct repeats {
    struct earlier_request *requests; /* oldest first */
    size_t count, capacity;
};

/* Takes over the event, which lasts until the next call, and sets its `reload_of` and `retry_of`.
 */
void repeats_add(struct repeats *repeats, struct event *event);
/* Also for a gap in the history, which may hide a kill. */
void repeats_forget(struct repeats *repeats);
