/* What both ends of the node link (proto/iub.proto) agree on, and its messages in memory. */
#pragma once

#include "base/base.h"
#include "proto/iub.pb-c.h"

#define IUB_VERSION 1
#define IUB_PORT 25471
#define IUB_MESSAGE_MAX ((size_t)1 << 20) /* octets */
#define IUB_HEARTBEAT_US (2 * SECOND_US)
/* A peer that is silent for this long counts as gone. It allows for the time between heartbeats, a
 * stall of 2 s, and the time to catch up. */
#define IUB_SILENCE_US (4600 * MS_US)
/* The largest time that a message may hold: two thousand years, so that sums cannot overflow. */
#define IUB_TIME_MAX_US (INT64_C(1) << 56)

/* Memory that holds one message at a time, packed or unpacked, and is reused for the next. It
 * starts zeroed, and only the functions below touch its fields. */
struct message_space {
    uint8_t *data;
    size_t used, capacity;     /* octets of `data` */
    struct overflow *overflow; /* further blocks, for an unpacked message that does not fit */
};

/* The results of these three last until `space` is used again. */
struct octets node_link_pack(struct message_space *space, const ProtobufCMessage *message);
/* Takes half the time, for a caller that knows a size which the packed message cannot exceed. */
struct octets node_link_pack_within(struct message_space *space, const ProtobufCMessage *message,
                                    size_t most_octets);
/* Returns NULL for a broken message. */
void *node_link_unpack(struct message_space *space, const ProtobufCMessageDescriptor *type,
                       struct octets packed);
void message_space_free(struct message_space *space);

/* Whether the channel carries a warning's text. */
static inline bool channel_is_text(Iub__Channel channel)
{
    return channel == IUB__CHANNEL__CTCH || channel == IUB__CHANNEL__LTE_SI;
}
