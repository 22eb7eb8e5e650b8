/* Sends UDP datagrams, singly or in bursts. */
#pragma once

#include "lib/net/address.h"

/* The two ends of a datagram on a listening socket. All zero on a connected one. */
struct path {
    union address remote;
    struct in6_addr local; /* on a socket for any address, the one that was used; IPv4 is mapped */
};

/* Returns 0 or a negative errno value. */
int udp_send_connected(int fd, struct octets datagram);
/* A datagram that the kernel will not take is lost, and no other with it. */
void udp_send_to(int fd, const struct path *path, struct octets datagram);

/* During a burst, what udp_send_to() is given may wait, in order, for a few more datagrams. */
void udp_set_burst(bool is_burst);
/* Before a socket is closed. */
void udp_send_waiting(void);
