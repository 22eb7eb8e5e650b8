/* The little of an SCTP packet that is read or changed outside libusrsctp (RFC 9260 3.1, 3.2). */
#pragma once

#include "base/base.h"

/* The common header, as it is on the wire. The chunks follow it. */
struct packet {
    uint16_t source_port, destination_port;
    uint32_t verification_tag, checksum;
};

/* Whether it has a chunk and a correct checksum. This clears the checksum's field. */
bool packet_is_intact(struct packet *packet, size_t size);
void packet_set_checksum(struct packet *packet, size_t size);
/* Whether an intact packet asks for a new association. */
bool packet_is_init(const struct packet *packet);
/* Whether any of its chunks is DATA. */
bool packet_has_data(const uint8_t *packet, size_t size);
