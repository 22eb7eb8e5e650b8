#include "lib/peer_name.h"

#include <stdio.h>

#define SEPARATOR " to "

void peer_name_format(char name[PEER_SIZE], const char *address, const char *own_name)
{
    if (*own_name)
        snprintf(name, PEER_SIZE, "%.60s" SEPARATOR "%.63s", address, own_name);
    else
        snprintf(name, PEER_SIZE, "%s", address);
}

struct peer_name_parts peer_name_split(const char *name)
{
    struct peer_name_parts parts = {0};
    char address[PEER_SIZE];
    const char *separator = strstr(name, SEPARATOR);
    snprintf(address, sizeof address, "%.*s", separator ? (int)(separator - name) : PEER_SIZE - 1,
             name);
    if (separator)
        snprintf(parts.own_name, sizeof parts.own_name, "%s", separator + strlen(SEPARATOR));

    /* An IPv6 address has a port only after brackets. */
    char *colon = strrchr(address, ':');
    if (colon && (colon == strchr(address, ':') || colon[-1] == ']')) {
        snprintf(parts.port, sizeof parts.port, "%s", colon + 1);
        *colon = '\0';
    }
    int length = (int)strlen(address);
    int brackets = length > 1 && address[0] == '[' && address[length - 1] == ']';
    snprintf(parts.host, sizeof parts.host, "%.*s", length - 2 * brackets, address + brackets);
    return parts;
}

static bool part_matches(const char *part, const char *pattern)
{
    return !*pattern || strcasecmp(part, pattern) == 0;
}

bool peer_name_matches(const char *name, const struct peer_name_parts *pattern)
{
    struct peer_name_parts parts = peer_name_split(name);
    return part_matches(parts.host, pattern->host) && part_matches(parts.port, pattern->port) &&
           part_matches(parts.own_name, pattern->own_name);
}
