/* The TCP connections on which CBCs send SABP requests. No indication goes out on them. */
#pragma once

#include "cbc_if/links/incoming.h"

/* Fills in `listener`, which cbc_listener_close() closes. The CBCs are kept in `connected`. */
bool sabp_server_open(struct cbc_listener *listener, struct peer_context *context,
                      struct peer_list *connected, const struct service *service,
                      struct problem *problem);
