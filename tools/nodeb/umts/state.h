/* What the UMTS model phones know: the `radio_state` of a cell and of a group. radio.c makes and
 * frees both. Frames are by the node's count. */
#pragma once

#include "proto/umts/bmc.h"
#include "proto/umts/mac.h"
#include "proto/umts/pich.h"
#include "proto/umts/rlc.h"
#include "proto/umts/rrc.h"
#include "proto/umts/rrc_si.h"
#include "tools/nodeb/phones/group.h"

/* A variable called `sccpch` is the index of an S-CCPCH, or this for HS-DSCH. */
#define HS_DSCH SCCPCH_MAX
#define SIB5_VERSIONS_MAX 8
#define NO_SIB5 UINT8_MAX

struct umts_phone {
    frame_t woken;               /* when it last had a new ETWS indication */
    frame_t cbs_from, cbs_until; /* it reads CBS in these frames, both included */
    /* It goes by `earlier_sib5` before the frame `sib5_from`, and by `sib5` from then on. Each is
     * an index in the cell's `sib5s`, or NO_SIB5. */
    frame_t sib5_from;
    uint8_t sib5, earlier_sib5;
    uint8_t mib_tag, sib5_tag; /* the value tags that it has stored */
    uint8_t announced_tag;     /* the value tag of the MIB that it waits for */
};

/* A phone's wait for the security information: ETWS_INFO_IN_PROGRESS and T325 (TS 25.331 13.4). */
struct security_wait {
    bool is_waiting;     /* if not, the rest means nothing */
    frame_t since;       /* the frame of the first indication, after which it reads the CCCH */
    frame_t t325_start;  /* the frame of the latest indication */
    struct primary etws; /* what that indication said */
};

/* Each array has an item for each phone of the group. */
struct umts_phones {
    struct umts_phone *phones;
    struct security_wait *waits; /* NULL unless the group wants security */
    uint32_t waiting_count;      /* how many of those are waiting */
    struct rlc_receiver *dcch;   /* NULL unless the group is in CELL_DCH */
};

/* The paging indicators that were sent in one frame. */
struct paging_indicators {
    frame_t frame;
    uint8_t bitmap[PICH_MAX_OCTETS];
};

/* A cell's parameters, and its channels as they are decoded once for all its phones. */
struct umts_reception {
    Iub__Umts setup; /* only the numbers and flags of this copy may be used */

    struct paging_indicators pich[HS_DSCH + 1][2]; /* by `sccpch`, then by the frame's parity */
    /* These are NULL until they are needed, and again when the cell restarts. */
    struct rlc_receiver *ccch[HS_DSCH + 1], *ctch;
    struct ctch_schedule *schedule; /* the last Schedule message (cbs.c) */
    uint32_t ctch_sccpchs;          /* a mask of those with every block of the CTCH's present SDU */

    struct rrc_mib last_mib; /* its tag is 0 before the first, and after a broken one */
    struct rrc_mib mib;      /* the one that came with the last SIB5 */
    /* The SIB5 on the air, and others that some phone may still go by. */
    struct rrc_sib5 sib5s[SIB5_VERSIONS_MAX];
    uint8_t sib5_count;
    uint8_t sib5_on_air; /* an index in `sib5s` */

    bool has_had_security_phones; /* if not, the CCCH and T325 need no attention */
    bool restarted; /* the phones have lost the cell, and will read its next MIB unasked */
};

static inline struct umts_reception *umts_reception_of(const struct sim_cell *cell)
{
    return cell->radio_state;
}

static inline const Iub__Umts *umts_setup_of(const struct sim_cell *cell)
{
    return &umts_reception_of(cell)->setup;
}

static inline struct umts_phones *umts_phones_of(const struct phone_group *group)
{
    return group->radio_state;
}

static inline struct umts_phone *umts_phone_of(const struct phone_group *group, uint32_t phone)
{
    return &umts_phones_of(group)->phones[phone];
}

/* Returns the receiver, making it first if there is none. */
static inline struct rlc_receiver *ensure_receiver(struct rlc_receiver **receiver)
{
    if (!*receiver)
        *receiver = NEW(struct rlc_receiver);
    return *receiver;
}

/* A phone has a block when its frame ends. The result is on the node's clock. */
static inline int64_t frame_end_us(frame_t frame)
{
    return (frame + 1) * FRAME_US;
}
