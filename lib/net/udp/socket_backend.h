/* The back end for CBCs and MMEs over UDP, with a libusrsctp socket for each association. That lets
 * SCTP's own flow control hold up a peer that is not being read. */
#pragma once

#include "lib/net/link_backend.h"

extern const struct link_backend udp_socket_backend;
