/* Sends UDP datagrams, singly or in bursts. */
#pragma once

#include "lib/net/address.h"

/* The two ends of a datagram on a listening socket. It is all zero on a connected socket. */
struct udp_path {
    union address remote;
    /* Which of our addresses the peer sends to, with IPv4 in its mapped form. It is zero unless the
     * socket listens on all of them. */
    struct in6_addr local;
};

/* Never waits for a burst. Returns 0 or a negative errno value. */
int udp_send_connected(int fd, struct octets datagram);
/* If the kernel will not take a datagram, that one alone is lost. */
void udp_send_to(int fd, const struct udp_path *path, struct octets datagram);

/* During a burst, udp_send_to() may keep copies of a few datagrams, to give them to the kernel in
 * one call. Their order is kept. */
void udp_set_burst(bool is_burst);
/* Sends those copies now. Call it before closing a socket. */
void udp_send_waiting(void);
