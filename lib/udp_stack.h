/* libusrsctp on the event loop: its settings, its clock, and its packets to and from the tunnels.
 */
#pragma once

#include "lib/link_backend.h"
#include "lib/udp_flow.h"

/* As tunnel_open(). */
int stack_open_tunnel(const union address *address, bool listens, struct tunnel **opened);

/* The handle of a listener. */
struct acceptor {
    struct tunnel *tunnel;
    struct socket *socket;
    bool pending; /* its socket has an association to accept */
    void (*accept)(struct listener *listener);
};
