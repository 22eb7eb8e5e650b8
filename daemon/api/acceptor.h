/* Takes HTTP connections, within the descriptors that nodes and CBCs can spare. libmicrohttpd's own
 * accepting spins or stops for good when descriptors run out, and cannot wait for room. */
#pragma once

#include <microhttpd.h>

#include "daemon/api/clients.h"
#include "daemon/daemon.h"

struct acceptor;

/* On the loop. Takes over the listening socket, unless it fails and returns NULL. */
struct acceptor *acceptor_start(int fd, struct MHD_Daemon *http, struct clients *clients,
                                const struct daemon *daemon);
/* On the loop, after clients_close(). */
void acceptor_stop(struct acceptor *acceptor);
