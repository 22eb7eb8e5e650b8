#include "lib/net/listener_gate.h"

#include "lib/log.h"

static void log_refusal(struct listener *listener, const union address *peer, const char *why)
{
    char address[ADDRESS_TEXT_SIZE];
    if (monotonic_us() < listener->refusal_logged_us + SECOND_US)
        return;
    listener->refusal_logged_us = monotonic_us();
    log_about(LOG_WARNING, (struct log_subject){.peer = address_format(peer, address)},
              "%s refused: %s", listener->origin.spec.name, why);
}

bool listener_allows(struct listener *listener, const union address *peer)
{
    if (prefixes_allow(listener->origin.spec.allowed, peer))
        return true;
    log_refusal(listener, peer, "not in the allow list");
    return false;
}

bool listener_admits(struct listener *listener, const union address *peer)
{
    if (!listener_allows(listener, peer))
        return false;
    if (listener->origin.link_count < listener->origin.spec.links_max)
        return true;
    log_refusal(listener, peer, "too many connections");
    return false;
}
