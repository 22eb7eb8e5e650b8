/* The back end for the kernel's own sockets: SCTP through libsctp, and TCP. */
#pragma once

#include "lib/net/link_backend.h"

extern const struct link_backend kernel_backend;
