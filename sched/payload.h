/* A message encoded for the air, once, and shared by every cell that carries it. */
#pragma once

#include "proto/lte/rrc.h"
#include "proto/umts/bmc.h"
#include "proto/umts/mac.h"
#include "proto/umts/rrc.h"

/* PAGING TYPE 1 and SYSTEM INFORMATION CHANGE INDICATION with the same news. */
struct notice {
    uint8_t paging[PCH_BLOCK_OCTETS], fach[FACH_BLOCK_OCTETS], indication[9];
    uint8_t paging_size, indication_size; /* without padding, for HS-DSCH */
};

struct payload {
    unsigned references;
    struct message message; /* its octets belong to the payload */
    uint64_t digest;

    /* UMTS */
    struct notice notices[8][2]; /* by MIB value tag, and whether paging announces that tag */
    struct octets ccch, dcch[2]; /* the DCCH message by enum procedure */
    struct octets cbs;
    struct octets schedule[2]; /* announces the message as new, and as old */

    /* LTE */
    struct octets sib10;
    struct cut {
        struct cut *next;
        enum sib sib;
        size_t max_octets;
        bool fits;
        struct si_cut segments;
    } * cuts;
};

struct payload *payload_new(const struct message *message);
struct payload *payload_ref(struct payload *payload);
void payload_unref(struct payload *payload);

/* The segments for a cell with this SI size limit, or NULL if 64 are too few. */
const struct si_cut *payload_cut(struct payload *payload, enum sib sib, size_t max_octets);
/* `etws` may be NULL. */
void notice_encode(struct notice *notice, const struct primary *etws, uint8_t mib_tag,
                   bool announce_tag);
