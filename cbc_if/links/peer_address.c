#include "cbc_if/links/peer_address.h"

#include <string.h>

static size_t length_without_port(const char *name)
{
    const char *colon = strrchr(name, ':');
    return colon ? (size_t)(colon - name) : strlen(name);
}

bool is_same_ip_address(const char *name, const char *other_name)
{
    size_t length = length_without_port(name);
    return length == length_without_port(other_name) && memcmp(name, other_name, length) == 0;
}
