/* IPv4 and IPv6 addresses as the configuration spells them. */
#pragma once

#include <netinet/in.h>

#include "base/problem.h"

#define ADDRESS_TEXT_SIZE 64
#define ENDPOINT_ADDRESSES_MAX 4
#define PREFIXES_MAX 64

union address {
    struct sockaddr any;
    struct sockaddr_in v4;
    struct sockaddr_in6 v6;
};

/* One port on one or, for SCTP multi-homing, several addresses. */
struct endpoint {
    size_t count; /* of addresses, which are all of one IP version */
    union address addresses[ENDPOINT_ADDRESSES_MAX];
};

/* An allow list: the networks from which peers may connect. */
struct prefixes {
    size_t count;
    struct prefix {
        struct in6_addr address; /* an IPv4 address is in its IPv4-mapped form */
        unsigned bits;           /* how many leading bits of the 128 must match */
    } list[PREFIXES_MAX];
};

socklen_t address_size(const union address *address);
/* In host order. */
uint16_t address_port(const union address *address);
bool address_is_loopback(const union address *address);
/* Writes "127.0.0.1:3452" or "[::1]:3452", and returns `text`. */
char *address_format(const union address *address, char text[ADDRESS_TEXT_SIZE]);

/* Reads "127.0.0.1:3452", "[::1]:3452", "localhost", or several with commas between. A problem's
 * text, here and in prefixes_add(), is worded to follow the name of the setting. */
bool endpoint_parse(struct endpoint *endpoint, const char *text, uint16_t default_port,
                    struct problem *problem);
/* Whether all its addresses are. */
bool endpoint_is_loopback(const struct endpoint *endpoint);
/* Where a client on this host finds a listener: loopback in place of "any address". */
struct endpoint endpoint_to_dial(struct endpoint listener);

/* Adds "192.0.2.0/24" or "2001:db8::1". */
bool prefixes_add(struct prefixes *prefixes, const char *text, struct problem *problem);
char *prefix_format(const struct prefix *prefix, char text[ADDRESS_TEXT_SIZE]);
/* An empty list allows loopback alone. */
bool prefixes_allow(const struct prefixes *prefixes, const union address *address);
