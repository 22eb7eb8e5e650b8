/* SCTP's timeouts and limits (RFC 9260 16), for the kernel's SCTP and libusrsctp alike. */
#pragma once

#include "lib/net/link.h"

/* The bounds of the retransmission timeout (RTO). Lab networks are fast, and a lost batch has to be
 * sent again before its frames are due. */
#define RTO_MIN_MS 300
#define RTO_MAX_MS 1000
#define SACK_DELAY_MS 50      /* before an acknowledgement; must stay well under RTO_MIN_MS */
#define RETRANSMISSIONS_MAX 6 /* in a row, after which the peer counts as gone */
#define HEARTBEAT_MS 2000
#define SEND_BUFFER_OCTETS (2 << 20)

/* On a node link, the protocol above SCTP decides within seconds that a peer is gone. Until then
 * SCTP must keep trying, and often, or a few losses in a row would pass for silence. */
#define NODE_RTO_MAX_MS 500
#define NODE_RETRANSMISSIONS_MAX (6 * RETRANSMISSIONS_MAX)

static inline uint16_t retransmissions_max(const struct link_spec *spec)
{
    return spec->is_node_link ? NODE_RETRANSMISSIONS_MAX : RETRANSMISSIONS_MAX;
}
