/* The protocols that a link can run on, and the choice of a back end for each. */
#pragma once

#include "base/problem.h"

enum transport {
    TRANSPORT_AUTO,   /* the kernel's SCTP if it has one, and otherwise SCTP over UDP */
    TRANSPORT_KERNEL, /* the kernel's SCTP */
    TRANSPORT_UDP,    /* libusrsctp's SCTP, inside UDP datagrams */
    TRANSPORT_TCP,
};
extern const char *const transport_names[4];

/* Replaces TRANSPORT_AUTO with the SCTP that this host can use. Fails if the kernel's SCTP is asked
 * for and absent. */
bool transport_choose(enum transport *transport, struct problem *problem);
/* Frees what the back ends share. Call it after every listener and dialer has been closed. */
void transport_finish(void);

/* Sending to many peers is cheaper between these two calls. Nothing slow may be done there, as the
 * last few messages may wait until the burst ends. */
void transport_begin_burst(void);
void transport_end_burst(void);

/* For listeners and dialers: the back end that carries the links of this spec. */
struct link_spec;
const struct link_backend *transport_backend(const struct link_spec *spec);
