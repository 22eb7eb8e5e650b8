/* A CBC that hears that cells have restarted without their warnings is to send those again, which
 * is called a reload (TS 29.168 4.3.3E.2, TS 23.041 9.2.10). This checks whether it does. */
#pragma once

#include <sys/queue.h>

#include "cbc_if/daemon_services.h"
#include "cbc_if/indications/indication.h"

/* How long the peer has for it. */
#define RELOAD_US (10 * SECOND_US)

/* Each element is what one restart indication asks for. The oldest is first. */
STAILQ_HEAD(expected_reloads, expected_reload);

/* For an indication that says that the warnings are lost, and is being sent as the history entry
 * with this number. Returns NULL if no warning has to be sent again. Otherwise the caller is to
 * pass the result once to reload_start(), and then once to reload_resolve(). */
struct expected_reload *reload_expect(const struct indication *indication, enum interface interface,
                                      uint64_t entry_number);
/* The peer's time runs from now. `reloads` takes the reload over. */
void reload_start(struct expected_reloads *reloads, struct expected_reload *reload, int64_t now_us);
/* Says whether the indication arrived. A peer is not blamed for one that may not have. */
void reload_resolve(struct expected_reload *reload, bool arrived);

/* Adds a finding for each reload that is overdue. Returns when to call again, or NEVER. */
int64_t reloads_check(struct expected_reloads *reloads, const struct daemon_services *services,
                      int64_t now_us);
void reloads_free(struct expected_reloads *reloads);
