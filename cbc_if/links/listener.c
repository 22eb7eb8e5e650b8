#include "cbc_if/links/listener.h"

#include <stdio.h>

#include "lib/peer_name.h"

/* Only the MMEs of the pool have a section each. The eNBs all share one. */
char *peer_listener(enum interface interface, const char *name, char text[LISTENER_SIZE])
{
    struct peer_name_parts parts = peer_name_split(name);
    if (interface == INTERFACE_SBCAP && parts.own_name[0])
        snprintf(text, LISTENER_SIZE, "%s %.*s", interface_names[interface], NAME_SIZE - 1,
                 parts.own_name);
    else
        snprintf(text, LISTENER_SIZE, "%s", interface_names[interface]);
    return text;
}
