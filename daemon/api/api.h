/* The admin interface: REST, metrics and the page. Each connection has a thread of low priority,
 * which does the parsing and formatting and borrows the loop only for short jobs. */
#pragma once

#include "daemon/daemon.h"

struct api;

/* Whether the tokens and TLS files are as the listening address needs them. */
bool api_check(const struct config *config, struct problem *problem);
/* Leaves *api as it is if the interface is off. */
bool api_open(struct api **api, struct daemon *daemon, struct problem *problem);
/* Calls `closed` on the loop, which must run until then. `api` may be NULL. */
void api_close(struct api *api, void (*closed)(void *user), void *user);
