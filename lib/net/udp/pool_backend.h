/* The back end for node links over UDP, of which there are tens of thousands.
 *
 * Each socket of libusrsctp keeps a timer, and the library walks all its timers at every tick. So
 * these associations share one-to-many sockets, which are called pools. Each association still has
 * its own window and buffer. But SCTP cannot hold up a peer whose link is not being read, so such a
 * peer is dropped if it sends too much meanwhile. */
#pragma once

#include "lib/net/link_backend.h"

extern const struct link_backend udp_pool_backend;

/* Closes the pools, once no link is left. */
void pools_finish(void);
