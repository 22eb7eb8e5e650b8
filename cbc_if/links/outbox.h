/* The way out of one peer's exchanges. Answers wait for the store, so that they keep their order.
 * An injected fault may then hold them back, or abort the link in their place.
 *
 * Later answers overtake one that is held back. What pwsd sends unasked overtakes nothing, or a
 * restart could come before the answer to a write that it has undone, or before its own failure. */
#pragma once

#include "cbc_if/exchange.h"
#include "lib/loop.h"

struct peer;

/* An exchange whose answers have yet to be sent. It may be the first member of something larger. */
struct outgoing {
    /* Optional: sends one answer, in place of link_send(). `peer` is NULL if its link has ended. */
    void (*send)(struct outgoing *outgoing, struct peer *peer, size_t index);

    /* The outbox sets the rest. */
    struct exchange exchange;    /* owned */
    TAILQ_ENTRY(outgoing) queue; /* while it is held back */
    struct link *link;           /* held while it waits for the store */
    struct peer_context *context;
    uint64_t entry_number; /* in the history */
    size_t sent_count;     /* of its answers */
};

/* It lasts as long as one link. */
struct outbox {
    TAILQ_HEAD(outgoing_list, outgoing) held; /* owned; in the order in which they are due */
    size_t held_unasked;                      /* how many of them answer no request */
    int64_t last_due_us; /* the latest time until which anything has been held, or 0 */
    struct timer timer;
    bool is_aborting; /* a fault is ending the link */
};

void outbox_open(struct peer *peer);
/* The link has ended. What is held back is never sent, and its history entry comes to say so. */
void outbox_close(struct peer *peer);
bool outbox_holds_any(const struct outbox *outbox);

/* Both let a fault touch the exchange, add it to the history, and take over what it owns. They
 * leave in it what the fault has done. */

/* Sends the answers once what the exchange changed is stored. Takes over `outgoing`, which is from
 * malloc(), and in which only `send` may be set. */
void outbox_send_when_stored(struct peer *peer, struct exchange *exchange,
                             struct outgoing *outgoing);
/* For one PDU that pwsd sends unasked. Returns the number of its entry. */
uint64_t outbox_send_now(struct peer *peer, struct exchange *exchange);
