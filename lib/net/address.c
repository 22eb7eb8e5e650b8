#include "lib/net/address.h"

#include <arpa/inet.h>
#include <stdio.h>

#include "base/parse.h"

#define MAPPED_BITS 96 /* before the IPv4 address in its IPv4-mapped form (RFC 4291 2.5.5.2) */

socklen_t address_size(const union address *address)
{
    return address->any.sa_family == AF_INET ? sizeof address->v4 : sizeof address->v6;
}

uint16_t address_port(const union address *address)
{
    return ntohs(address->v4.sin_port); /* in the same place in both families */
}

static struct in6_addr as_v6(const union address *address)
{
    if (address->any.sa_family == AF_INET6)
        return address->v6.sin6_addr;
    struct in6_addr mapped = {.s6_addr = {[10] = 0xff, [11] = 0xff}};
    memcpy(mapped.s6_addr + 12, &address->v4.sin_addr, 4);
    return mapped;
}

bool address_is_loopback(const union address *address)
{
    struct in6_addr host = as_v6(address);
    return IN6_IS_ADDR_LOOPBACK(&host) || (IN6_IS_ADDR_V4MAPPED(&host) && host.s6_addr[12] == 127);
}

/* Returns whether it is IPv4. */
static bool host_format(const struct in6_addr *host, char text[INET6_ADDRSTRLEN])
{
    bool v4 = IN6_IS_ADDR_V4MAPPED(host);
    inet_ntop(v4 ? AF_INET : AF_INET6, host->s6_addr + (v4 ? 12 : 0), text, INET6_ADDRSTRLEN);
    return v4;
}

char *address_format(const union address *address, char text[ADDRESS_TEXT_SIZE])
{
    struct in6_addr host = as_v6(address);
    char name[INET6_ADDRSTRLEN];
    bool v4 = host_format(&host, name);
    snprintf(text, ADDRESS_TEXT_SIZE, v4 ? "%s:%u" : "[%s]:%u", name, address_port(address));
    return text;
}

static bool host_parse(union address *address, const char *host)
{
    memset(address, 0, sizeof *address);
    if (strcasecmp(host, "localhost") == 0)
        host = "127.0.0.1";
    address->any.sa_family = strchr(host, ':') ? AF_INET6 : AF_INET;
    return address->any.sa_family == AF_INET
               ? inet_pton(AF_INET, host, &address->v4.sin_addr) == 1
               : inet_pton(AF_INET6, host, &address->v6.sin6_addr) == 1;
}

/* `port` is the default. `host` may end with a port of its own, and is changed. */
static bool address_parse(union address *address, char *host, uint32_t port)
{
    char *colon = strrchr(host, ':'), *bracket = strchr(host, ']');
    if (host[0] == '[') {
        if (!bracket || (bracket[1] && colon != bracket + 1))
            return false;
        colon = bracket[1] ? colon : NULL;
        *bracket = '\0';
        host++;
    } else if (colon != strchr(host, ':')) {
        return false; /* without brackets, the last group of an IPv6 address might be a port */
    }
    if (colon) {
        *colon = '\0';
        if (!number_parse(colon + 1, 65535, &port))
            return false;
    }
    bool valid = host_parse(address, host) && port > 0;
    address->v4.sin_port = htons((uint16_t)port);
    return valid;
}

static bool is_same_port_and_family(const union address *a, const union address *b)
{
    return address_port(a) == address_port(b) && a->any.sa_family == b->any.sa_family;
}

bool endpoint_parse(struct endpoint *endpoint, const char *text, uint16_t default_port,
                    struct problem *problem)
{
    char copy[ENDPOINT_ADDRESSES_MAX * ADDRESS_TEXT_SIZE], *rest;
    memset(endpoint, 0, sizeof *endpoint);
    bool valid = snprintf(copy, sizeof copy, "%s", text) < (int)sizeof copy;
    for (char *word = strtok_r(copy, ", ", &rest); word && valid;
         word = strtok_r(NULL, ", ", &rest)) {
        if (endpoint->count == ENDPOINT_ADDRESSES_MAX)
            return fail(problem, "has more than %d addresses", ENDPOINT_ADDRESSES_MAX);
        union address *address = &endpoint->addresses[endpoint->count++];
        valid = address_parse(address, word, default_port);
        default_port = address_port(endpoint->addresses);
        if (valid && !is_same_port_and_family(address, endpoint->addresses))
            return fail(problem, "mixes ports or IP versions; one endpoint has one of each");
    }
    return (valid && endpoint->count) ||
           fail(problem, "is not a numeric address and port such as 127.0.0.1:3452 or [::1]:3452");
}

bool endpoint_is_loopback(const struct endpoint *endpoint)
{
    for (size_t i = 0; i < endpoint->count; i++)
        if (!address_is_loopback(&endpoint->addresses[i]))
            return false;
    return true;
}

struct endpoint endpoint_to_dial(struct endpoint listener)
{
    union address *first = listener.addresses;
    if (first->any.sa_family == AF_INET && first->v4.sin_addr.s_addr == INADDR_ANY)
        first->v4.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    if (first->any.sa_family == AF_INET6 && IN6_IS_ADDR_UNSPECIFIED(&first->v6.sin6_addr))
        first->v6.sin6_addr = in6addr_loopback;
    return listener;
}

bool prefixes_add(struct prefixes *prefixes, const char *text, struct problem *problem)
{
    char host[ADDRESS_TEXT_SIZE];
    union address address;
    const char *slash = strchrnul(text, '/');
    snprintf(host, sizeof host, "%.*s", (int)(slash - text), text);
    uint32_t most = strchr(host, ':') ? 128 : 32, bits = most;
    if (!host_parse(&address, host) || (*slash && !number_parse(slash + 1, most, &bits)))
        return fail(problem, "is not a list of addresses or prefixes such as 192.0.2.0/24");
    if (prefixes->count == PREFIXES_MAX)
        return fail(problem, "has more than %d entries", PREFIXES_MAX);
    prefixes->list[prefixes->count++] = (struct prefix){as_v6(&address), bits + 128 - most};
    return true;
}

char *prefix_format(const struct prefix *prefix, char text[ADDRESS_TEXT_SIZE])
{
    char name[INET6_ADDRSTRLEN];
    bool v4 = host_format(&prefix->address, name);
    snprintf(text, ADDRESS_TEXT_SIZE, "%s/%u", name, prefix->bits - (v4 ? MAPPED_BITS : 0));
    return text;
}

static bool prefix_contains(const struct prefix *prefix, const struct in6_addr *host)
{
    unsigned octets = prefix->bits / 8, further_bits = prefix->bits % 8;
    if (memcmp(host, &prefix->address, octets) != 0)
        return false;
    if (further_bits == 0)
        return true;
    unsigned difference = host->s6_addr[octets] ^ prefix->address.s6_addr[octets];
    return difference >> (8 - further_bits) == 0;
}

bool prefixes_allow(const struct prefixes *prefixes, const union address *address)
{
    struct in6_addr host = as_v6(address);
    for (size_t i = 0; i < prefixes->count; i++)
        if (prefix_contains(&prefixes->list[i], &host))
            return true;
    return prefixes->count == 0 && address_is_loopback(address);
}
