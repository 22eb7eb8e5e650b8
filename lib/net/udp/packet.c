#include "lib/net/udp/packet.h"

#include <usrsctp.h>

struct chunk {
    uint8_t type, flags;
    uint16_t length; /* octets, with this header and without the padding to a multiple of 4 */
};
enum { CHUNK_DATA = 0, CHUNK_INIT = 1 };

bool packet_is_intact(struct packet *packet, size_t size)
{
    if (size < sizeof *packet + sizeof(struct chunk))
        return false;
    uint32_t checksum = packet->checksum;
    packet->checksum = 0;
    return checksum == usrsctp_crc32c(packet, size);
}

void packet_set_checksum(struct packet *packet, size_t size)
{
    packet->checksum = 0;
    packet->checksum = usrsctp_crc32c(packet, size);
}

bool packet_is_init(const struct packet *packet)
{
    const struct chunk *first = (const struct chunk *)(packet + 1);
    return first->type == CHUNK_INIT;
}

bool packet_has_data(const uint8_t *packet, size_t size)
{
    struct chunk chunk;
    for (size_t at = sizeof(struct packet); at + sizeof chunk <= size;
         at += ROUND_UP(MAX(ntohs(chunk.length), 1U), 4)) {
        memcpy(&chunk, packet + at, sizeof chunk);
        if (chunk.type == CHUNK_DATA)
            return true;
    }
    return false;
}
