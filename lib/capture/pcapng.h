/* A pcapng file in memory, with records that stock Wireshark decodes with no preferences set. */
#pragma once

#include "base/base.h"

struct pcapng {
    uint8_t *data;
    size_t size, capacity;
    const char *comment; /* put on each record, if set */
    unsigned ports_used, sctp_packets;
};

/* Adds the file header. An owner that writes the data out as it grows resets `size` to 0. */
void pcapng_start(struct pcapng *file);
/* UDP from `port` of 127.0.0.1 to the same port of 127.0.0.2. */
void pcapng_udp(struct pcapng *file, int64_t unix_us, uint16_t port, struct octets payload);
void pcapng_sctp(struct pcapng *file, int64_t unix_us, uint32_t ppid, struct octets payload);
/* An "exported PDU" for the named dissector or, without a name, the one of an SCTP PPID. */
void pcapng_pdu(struct pcapng *file, int64_t unix_us, const char *dissector, uint32_t ppid,
                struct octets payload);
/* Orders the records of a whole file by time. */
void pcapng_sort(struct pcapng *file);
