/* A CBC that is told that cells have restarted without their warnings is to send those again
 * (TS 29.168 4.3.3E.2, TS 23.041 9.2.10). This watches whether it does. */
#pragma once

#include <sys/queue.h>

#include "cbc_if/exchange.h"

#define RELOAD_US (10 * SECOND_US)

STAILQ_HEAD(reloads, reload); /* oldest first */

/* `told` was sent about these cells, and is the history's entry `number`. */
void reloads_expect(struct reloads *reloads, const struct exchange *told, uint64_t number,
                    struct cell *const *cells, size_t count);
/* Gives a finding for each that is overdue. Returns when to call again, or NEVER. */
int64_t reloads_check(struct reloads *reloads, const struct core *core, int64_t now_us);
void reloads_free(struct reloads *reloads);
