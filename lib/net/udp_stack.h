/* libusrsctp on the event loop: its settings, its clock, and its packets to and from the tunnels.
 * The two back ends for SCTP over UDP share it. */
#pragma once

#include <usrsctp.h>

#include "lib/net/link_backend.h"
#include "lib/net/udp_flow.h"

#define SET_OPTION(socket, level, name, value)                                                     \
    usrsctp_setsockopt(socket, level, name, &(value), sizeof(value))

/* How a back end takes the packets of its tunnels. */
struct tunnel_user {
    /* The port, in libusrsctp, of the socket that is to have the flow's packets. */
    uint16_t (*port_for)(const struct flow *flow);
    /* After the stack has taken one of them. */
    void (*after_input)(struct flow *flow);
    bool is_quiet; /* as the spec of its links */
};

/* As tunnel_open(). It listens if there is a listener. */
int stack_open_tunnel(const union address *address, struct listener *listener,
                      const struct tunnel_user *user, struct tunnel **opened);
/* The tunnel lasts until its flows are forgotten. */
void stack_close_listening(struct tunnel *tunnel);
struct hearing stack_hearing(struct tunnel *listening);
/* A flow to a connected tunnel's peer, from an SCTP port that is not in use. */
struct flow *stack_dial_flow(struct tunnel *tunnel);
/* The listener that the flow's packets are addressed to, or NULL. */
struct listener *flow_listener(const struct flow *flow);

void stack_set_options(struct socket *socket, const struct link_spec *spec);
void stack_close_socket(struct socket *socket, bool abort);
bool stack_is_acknowledged(struct socket *socket, sctp_assoc_t association);
