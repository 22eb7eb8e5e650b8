/* Broadcast/Multicast Control, TS 25.324. Sizes and buffers are those of the RLC SDU, in which
 * every octet has its least significant bit first (10.1). */
#pragma once

#include "proto/cbs/message.h"

#define BMC_HEADER_OCTETS 6
#define BMC_MAX_OCTETS (BMC_HEADER_OCTETS + UMTS_CONTENT_MAX)
#define BMC_PERIOD_MAX 255 /* block sets in a schedule period */

/* A decoded CBS Message, which carries a warning's text. */
struct bmc_cbs {
    uint16_t message_id, serial;
    uint8_t dcs;                    /* the data coding scheme */
    size_t size;                    /* octets of `data` in use */
    uint8_t data[UMTS_CONTENT_MAX]; /* CB data, with its bits back in the usual order */
};

/* 11.9: what a Schedule Message says that a block set will hold. A message is new if it was not
 * sent in the period before. */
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

/* 10.3: a Schedule Message tells phones what the next period holds, so that they can sleep through
 * the rest. It counts in block sets, of which there is one in each CTCH occasion. */
struct bmc_schedule {
    uint8_t offset; /* block sets from the start of this message to the start of the period */
    uint8_t length; /* block sets in the period, and so the `slots` in use */
    struct bmc_slot {
        uint8_t description; /* an enum bmc_description */
        /* For BMC_NEW and BMC_OLD, the message identifier. For a repeat, the offset of the first
         * transmission in the period. */
        uint16_t value;
    } slots[BMC_PERIOD_MAX];
    /* The Serial Number List, which here has one item or none. */
    bool has_serial;
    uint16_t serial;
    uint8_t serial_slot; /* the block set whose message has that serial number */
};

/* Encoders return the size; `out` has BMC_MAX_OCTETS. Decoders are false for another message. */
size_t bmc_encode_cbs(const struct message *message, uint8_t *out);
bool bmc_decode_cbs(struct octets sdu, struct bmc_cbs *cbs);
size_t bmc_encode_schedule(struct bmc_schedule *schedule, uint8_t *out);
bool bmc_decode_schedule(struct octets sdu, struct bmc_schedule *schedule);
