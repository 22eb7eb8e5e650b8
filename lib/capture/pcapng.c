#include "lib/capture/pcapng.h"

#include <netinet/in.h>

#include "proto/per/per.h"

enum { BLOCK_SECTION = 0x0a0d0d0a, BLOCK_INTERFACE = 1, BLOCK_PACKET = 6 };
enum { INTERFACE_IP, INTERFACE_PDU };
enum { LINKTYPE_RAW = 101, LINKTYPE_EXPORTED_PDU = 252 };
enum { TAG_DISSECTOR = 12, TAG_TABLE = 14, TAG_TABLE_VALUE = 32, TAG_PROTOCOL_COLUMN = 33 };
enum { OPTION_COMMENT = 1 };
/* Where a packet block has these, counted in words of 32 bits. */
enum { WORD_BLOCK_SIZE = 1, WORD_TIME_HIGH = 3, WORD_TIME_LOW = 4 };
/* Wireshark takes a file with a longer record for damaged. */
#define RECORD_MAX_OCTETS 262144
#define SECTION_OCTETS 28
#define INTERFACE_OCTETS 20
#define FILE_HEADER_OCTETS (SECTION_OCTETS + 2 * INTERFACE_OCTETS)
#define IP_HEADER_OCTETS 20
#define UDP_HEADER_OCTETS 8
#define SCTP_HEADER_OCTETS 12
#define SCTP_CHECKSUM_OFFSET 8
#define DATA_CHUNK_HEADER_OCTETS 16

/* Leaves room for pad(). */
static void put(struct pcapng *file, const void *data, size_t size)
{
    file->data = grow(file->data, &file->capacity, file->size + size + 3, 1);
    if (size)
        memcpy(file->data + file->size, data, size);
    file->size += size;
}

/* Makes the block that begins at `start` a whole number of words. */
static void pad(struct pcapng *file, size_t start)
{
    while ((file->size - start) % 4)
        file->data[file->size++] = 0;
}

void pcapng_start(struct pcapng *file)
{
    const struct {
        uint32_t type, size, magic;
        uint16_t major, minor;
        uint32_t length[2], size_again;
    } section = {BLOCK_SECTION, SECTION_OCTETS, 0x1a2b3c4d, 1, 0, {~0U, ~0U}, SECTION_OCTETS};
    put(file, &section, sizeof section);
    const uint16_t types[] = {LINKTYPE_RAW, LINKTYPE_EXPORTED_PDU};
    for (size_t i = 0; i < COUNT(types); i++) {
        const struct {
            uint32_t type, size;
            uint16_t link_type, reserved;
            uint32_t snap_length, size_again;
        } interface = {BLOCK_INTERFACE,   INTERFACE_OCTETS, types[i], 0,
                       RECORD_MAX_OCTETS, INTERFACE_OCTETS};
        put(file, &interface, sizeof interface);
    }
}

static void put_record(struct pcapng *file, uint32_t interface, int64_t unix_us, struct octets head,
                       struct octets payload)
{
    size_t start = file->size;
    uint32_t whole = (uint32_t)(head.size + payload.size), kept = MIN(whole, RECORD_MAX_OCTETS);
    const uint32_t fields[] = {BLOCK_PACKET,      0,    interface, (uint32_t)(unix_us >> 32),
                               (uint32_t)unix_us, kept, whole};
    put(file, fields, sizeof fields);
    put(file, head.data, head.size);
    put(file, payload.data, kept - head.size);
    pad(file, start);
    if (file->comment) {
        const uint16_t option[] = {OPTION_COMMENT, (uint16_t)strlen(file->comment)}, end[2] = {0};
        put(file, option, sizeof option);
        put(file, file->comment, option[1]);
        pad(file, start);
        put(file, end, sizeof end);
    }
    uint32_t size = (uint32_t)(file->size - start + 4);
    put(file, &size, 4);
    memcpy(file->data + start + 4, &size, 4);
}

static void put_ip_header(struct per *p, uint8_t protocol, size_t payload_size)
{
    uint16_t words[] = {
        0x4500, /* IPv4, without options */
        (uint16_t)(IP_HEADER_OCTETS + payload_size),
        0,                              /* identification */
        0x4000,                         /* do not fragment */
        (uint16_t)(64 << 8 | protocol), /* time to live, and protocol */
        0,                              /* the checksum, which is set below */
        0x7f00,                         /* from 127.0.0.1 */
        1,
        0x7f00, /* to 127.0.0.2 */
        2,
    };
    uint32_t sum = 0;
    for (size_t i = 0; i < COUNT(words); i++)
        sum += words[i];
    words[5] = (uint16_t) ~(sum + (sum >> 16));
    for (size_t i = 0; i < COUNT(words); i++)
        per_u16(p, words[i]);
}

void pcapng_udp(struct pcapng *file, int64_t unix_us, uint16_t port, struct octets payload)
{
    uint8_t head[IP_HEADER_OCTETS + UDP_HEADER_OCTETS];
    struct per p = per_writer(head, sizeof head, PER_UNALIGNED);
    put_ip_header(&p, IPPROTO_UDP, UDP_HEADER_OCTETS + payload.size);
    per_u16(&p, port);
    per_u16(&p, port);
    per_u16(&p, (uint16_t)(UDP_HEADER_OCTETS + payload.size));
    per_u16(&p, 0); /* no checksum */
    put_record(file, INTERFACE_IP, unix_us, (struct octets){head, sizeof head}, payload);
}

static uint32_t crc32c(const uint8_t *data, size_t size)
{
    uint32_t crc = ~0U;
    for (size_t i = 0; i < size; i++) {
        crc ^= data[i];
        for (int bit = 0; bit < 8; bit++)
            crc = crc >> 1 ^ (crc & 1 ? 0x82f63b78 : 0);
    }
    return ~crc;
}

void pcapng_sctp(struct pcapng *file, int64_t unix_us, uint16_t port, uint32_t ppid,
                 struct octets payload)
{
    uint8_t packet[512] = {0};
    size_t sctp_size = SCTP_HEADER_OCTETS + DATA_CHUNK_HEADER_OCTETS + ROUND_UP(payload.size, 4);
    struct per p = per_writer(packet, sizeof packet, PER_UNALIGNED);
    put_ip_header(&p, IPPROTO_SCTP, sctp_size);
    const uint32_t words[] = {
        (uint32_t)port << 16 | port,
        1, /* verification tag */
        0, /* the checksum, which is set below */
        3 << 16 | (uint32_t)(DATA_CHUNK_HEADER_OCTETS + payload.size), /* DATA, a whole message */
        file->sctp_packets + 1,                                        /* TSN */
        file->sctp_packets & 0xffff, /* stream 0, and its sequence number */
        ppid,
    };
    file->sctp_packets++;
    for (size_t i = 0; i < COUNT(words); i++)
        per_bits(&p, words[i], 32);
    per_put_octets(&p, payload);
    if (p.failed)
        return;
    uint32_t crc = htole32(crc32c(packet + IP_HEADER_OCTETS, sctp_size));
    memcpy(packet + IP_HEADER_OCTETS + SCTP_CHECKSUM_OFFSET, &crc, 4);
    put_record(file, INTERFACE_IP, unix_us, (struct octets){packet, IP_HEADER_OCTETS + sctp_size},
               (struct octets){0});
}

static void put_tag(struct per *p, uint16_t tag, const char *text)
{
    per_u16(p, tag);
    per_u16(p, (uint16_t)ROUND_UP(strlen(text), 4));
    per_put_octets(p, (struct octets){(const uint8_t *)text, strlen(text)});
    per_bits(p, 0, (unsigned)(-p->at_bits % 32));
}

void pcapng_pdu(struct pcapng *file, int64_t unix_us, const char *dissector, uint32_t ppid,
                struct octets payload)
{
    uint8_t head[64];
    struct per p = per_writer(head, sizeof head, PER_UNALIGNED);
    put_tag(&p, dissector ? TAG_DISSECTOR : TAG_TABLE, dissector ? dissector : "sctp.ppi");
    if (dissector) {
        /* A dissector for a single RRC channel leaves the protocol column empty. */
        put_tag(&p, TAG_PROTOCOL_COLUMN, dissector);
    } else {
        per_bits(&p, TAG_TABLE_VALUE << 16 | 4, 32);
        per_bits(&p, ppid, 32);
    }
    per_bits(&p, 0, 32); /* the end of the tags */
    put_record(file, INTERFACE_PDU, unix_us, (struct octets){head, per_size(&p)}, payload);
}

static uint32_t word_at(const uint8_t *block, size_t index)
{
    uint32_t value;
    memcpy(&value, block + 4 * index, 4);
    return value;
}

static uint64_t time_us_of(const uint8_t *record)
{
    return (uint64_t)word_at(record, WORD_TIME_HIGH) << 32 | word_at(record, WORD_TIME_LOW);
}

/* By time, and then by place in the file. */
static int compare_records(const void *left, const void *right)
{
    const uint8_t *a = *(const uint8_t *const *)left, *b = *(const uint8_t *const *)right;
    uint64_t a_us = time_us_of(a), b_us = time_us_of(b);
    if (a_us != b_us)
        return a_us < b_us ? -1 : 1;
    return COMPARE(a, b);
}

void pcapng_sort(struct pcapng *file)
{
    size_t count = 0, capacity = 0;
    const uint8_t **records = grow(NULL, &capacity, 1, sizeof *records);
    for (size_t at = FILE_HEADER_OCTETS; at < file->size;
         at += word_at(file->data + at, WORD_BLOCK_SIZE)) {
        records = grow(records, &capacity, count + 1, sizeof *records);
        records[count++] = file->data + at;
    }
    qsort(records, count, sizeof *records, compare_records);
    uint8_t *sorted = must(malloc(file->capacity));
    uint8_t *at = mempcpy(sorted, file->data, FILE_HEADER_OCTETS);
    for (size_t i = 0; i < count; i++)
        at = mempcpy(at, records[i], word_at(records[i], WORD_BLOCK_SIZE));
    free(records);
    free(file->data);
    file->data = sorted;
}
