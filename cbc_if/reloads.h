/* A CBC that is told that cells have restarted without their warnings is to send those again
 * (TS 29.168 4.3.3E.2, TS 23.041 9.2.10). This watches whether it does. */
#pragma once

#include <sys/queue.h>

#include "cbc_if/indications.h"

#define RELOAD_US (10 * SECOND_US)

STAILQ_HEAD(reloads, reload); /* oldest first */

/* The indication is being sent, as the history's entry `number`. Returns NULL if it makes nothing
 * due. Otherwise the result is to be started once and resolved once, in that order. */
struct reload *reload_expect(const struct indication *indication, enum interface interface,
                             uint64_t number);
/* The peer's time runs from now. `reloads` owns it from here on. */
void reload_start(struct reloads *reloads, struct reload *reload, int64_t now_us);
/* A peer is not blamed for an indication that may not have reached it. */
void reload_resolve(struct reload *reload, bool arrived);

/* Gives a finding for each that is overdue. Returns when to call again, or NEVER. */
int64_t reloads_check(struct reloads *reloads, const struct core *core, int64_t now_us);
void reloads_free(struct reloads *reloads);
