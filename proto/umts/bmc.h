/* Broadcast/Multicast Control, TS 25.324. Sizes and buffers are those of the RLC SDU, in which
 * every octet has its least significant bit first (10.1). */
#pragma once

#include "proto/cbs/message.h"

#define BMC_HEADER_OCTETS 6
#define BMC_MAX_OCTETS (BMC_HEADER_OCTETS + UMTS_CONTENT_MAX)
#define BMC_PERIOD_MAX 255

struct bmc_cbs {
    uint16_t message_id, serial;
    uint8_t dcs;
    size_t size;
    uint8_t data[UMTS_CONTENT_MAX];
};

/* 11.9 */
enum bmc_description {
    BMC_REPEAT_OF_NEW,
    BMC_NEW,
    BMC_READING_ADVISED,
    BMC_READING_OPTIONAL,
    BMC_REPEAT_OF_OLD,
    BMC_OLD,
    BMC_SCHEDULE,
    BMC_CBS41,
    BMC_NO_MESSAGE,
};

/* 10.3. A block set is one CTCH occasion. */
struct bmc_schedule {
    uint8_t offset; /* block sets from the start of this message to the period */
    uint8_t length;
    struct bmc_slot {
        uint8_t description;
        uint16_t value; /* a message id, or the offset of the first transmission */
    } slots[BMC_PERIOD_MAX];
    bool has_serial; /* a serial number list of one entry */
    uint16_t serial;
    uint8_t serial_slot;
};

/* Encoders return the size; `out` has BMC_MAX_OCTETS. Decoders are false for another message. */
size_t bmc_encode_cbs(const struct message *message, uint8_t *out);
bool bmc_decode_cbs(struct octets sdu, struct bmc_cbs *cbs);
size_t bmc_encode_schedule(struct bmc_schedule *schedule, uint8_t *out);
bool bmc_decode_schedule(struct octets sdu, struct bmc_schedule *schedule);
