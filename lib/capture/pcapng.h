/* A pcapng file in memory, with records that stock Wireshark decodes with no preferences set. */
#pragma once

#include "base/base.h"

/* It starts zeroed. */
struct pcapng {
    uint8_t *data;         /* the file's owner frees it */
    size_t size, capacity; /* of `data`, in octets */
    const char *comment;   /* if the owner sets it, each new record gets this comment */
    /* How many sets of UDP ports the writers have taken. Wireshark tells flows apart by their
     * ports, so the cells in one file must not use the same. */
    unsigned udp_port_sets;
    unsigned sctp_packets; /* written so far, which gives the next one its sequence numbers */
};

/* Adds the file header. An owner that writes the data out as it grows resets `size` to 0. */
void pcapng_start(struct pcapng *file);
/* Each adds a packet from `port` of 127.0.0.1 to the same port of 127.0.0.2. */
void pcapng_udp(struct pcapng *file, int64_t unix_us, uint16_t port, struct octets payload);
void pcapng_sctp(struct pcapng *file, int64_t unix_us, uint16_t port, uint32_t ppid,
                 struct octets payload);
/* Adds an "exported PDU", which has no lower layers. Wireshark gives it to the named dissector or,
 * if that is NULL, to the dissector of the SCTP PPID. */
void pcapng_pdu(struct pcapng *file, int64_t unix_us, const char *dissector, uint32_t ppid,
                struct octets payload);
/* Orders the records of a whole file by time. Records of the same time keep their order. */
void pcapng_sort(struct pcapng *file);
