/* Saves decoding the same octets twice in a row. Cells mostly repeat themselves and each other, and
 * the same octets always decode to the same. */
#pragma once

#include "lib/node_link/playout.h"

/* It starts zeroed. Its user keeps the decoded message beside it. */
struct last_decoded {
    size_t size; /* in octets; 0 if nothing is kept */
    uint8_t data[BLOCK_MAX_OCTETS];
    bool failed; /* the user sets this if the octets could not be decoded */
};

/* Returns whether `message` differs from the last one, whose place it then takes. */
static inline bool needs_decoding(struct last_decoded *last, struct octets message)
{
    if (last->size && octets_equal(message, (struct octets){last->data, last->size}))
        return false;
    last->size = message.size <= sizeof last->data ? message.size : 0;
    if (last->size)
        memcpy(last->data, message.data, last->size);
    return true;
}
