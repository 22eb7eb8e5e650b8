/* All of cbc_if/ on the rig's virtual clock, with one peer that pwsd dials over a link in memory.
 * The linker puts this in the place of the loop's timers and of the transport. */
#pragma once

#include "cbc_if/cbc_if.h"
#include "tests/support/support.h"

#define HEARD_MAX 64

struct virtual_peer {
    struct cbc_if cbc;
    struct link *link; /* NULL while there is none */
    unsigned link_count;
    /* What it has been sent, as far as there is room. */
    struct heard {
        int64_t time_us;
        uint8_t procedure;
    } heard[HEARD_MAX];
    size_t heard_count;

    uint64_t entry_count;   /* in the history */
    uint64_t findings;      /* of all its entries, as finding_bits() gives them */
    uint64_t unsent_number; /* of the last entry whose answers were never sent, or 0 */
};
extern struct virtual_peer peer;

/* The cells are u1 and l1, and on the air, of which the peer has not been told. */
void peer_start(enum interface interface, const char *settings);
int peer_end(void **state);
void peer_run(int64_t ms);

/* Each of these then runs for a moment. */

/* `fields` are those of a JSON object, with single quotes. */
void peer_order(const char *fields);
/* A write or a stop for the cell of the peer's radio. */
void peer_ask(struct asking asking);
void peer_send(struct octets pdu);
void peer_lock_cell(bool locked);
