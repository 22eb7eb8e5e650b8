/* A message encoded for the air, once, and shared by every cell that carries it. */
#pragma once

#include "proto/cbs/message.h"
#include "sched/radios.h"

struct payload {
    unsigned references;
    struct message message;       /* its octets belong to the payload */
    uint64_t digest;              /* of its text, to compare with what phones report */
    struct radio_encodings radio; /* they belong to the payload too */
};

/* Copies the message. The caller holds the one reference. */
struct payload *payload_new(const struct message *message);
/* These two take NULL. */
struct payload *payload_ref(struct payload *payload);
void payload_unref(struct payload *payload);
