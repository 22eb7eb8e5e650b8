/* What the files of the UMTS model phones share. */
#pragma once

#include "proto/umts/bmc.h"
#include "proto/umts/mac.h"
#include "proto/umts/rlc.h"
#include "proto/umts/rrc.h"
#include "proto/umts/rrc_si.h"
#include "tools/nodeb/phones.h"

#define HS SCCPCH_MAX /* the index for HS-DSCH beside the S-CCPCHs */
#define SIB5_VERSIONS 8
#define NO_SIB5 UINT8_MAX

struct umts_phone {
    /* Woken by its last new indication, it reads CBS in these frames. */
    frame_t woken, cbs_from, cbs_until;
    /* Places in the cell's `sib5s`: the one that it has from this frame on, and the one before. */
    frame_t sib5_from;
    uint8_t sib5, earlier_sib5;
    uint8_t mib_tag, sib5_tag; /* the value tags that it has stored */
    uint8_t announced_tag;     /* of the MIB that it waits for */
};

/* TS 25.331 13.4: ETWS_INFO_IN_PROGRESS and T325. */
struct in_progress {
    bool is_set;
    frame_t since, t325_start;
    struct primary etws;
};

/* Each array has an item for each phone of the group. */
struct umts_phones {
    struct umts_phone *phone;
    struct in_progress *progress; /* NULL unless the group may want security */
    uint32_t in_progress_count;
    struct rlc_receiver *dcch; /* NULL unless it is in CELL_DCH */
};

/* The cell as decoded, by whoever listens. */
struct umts_reception {
    struct indicators {
        frame_t frame;
        uint8_t bitmap[PICH_MAX_OCTETS];
    } pich[SCCPCH_MAX + 1][2]; /* by S-CCPCH, then HS-DSCH; by parity of the frame */
    struct rlc_receiver *ccch[SCCPCH_MAX + 1], *ctch;
    uint32_t ctch_lanes; /* the S-CCPCHs that had every block of the CTCH's current SDU */
    struct described *schedule;

    struct rrc_mib last_mib; /* its tag is 0 before the first */
    struct rrc_mib mib;      /* the one that came with the last SIB5 */
    /* The SIB5 on the air, and others that some phone may still go by. */
    struct rrc_sib5 sib5s[SIB5_VERSIONS];
    uint8_t sib5_count, sib5_on_air;
    bool has_security_phones; /* or has had */
    bool restarted;           /* phones have lost the cell, and will read its next MIB unasked */
};

static inline struct rlc_receiver *receiver_at(struct rlc_receiver **place)
{
    return *place ? *place : (*place = NEW(struct rlc_receiver));
}

static inline int64_t end_of(frame_t frame)
{
    return (frame + 1) * FRAME_US;
}

/* umts_si.c */
/* The SIB5 that the phone goes by in this frame, or NULL while it has none. */
const struct rrc_sib5 *si_known(const struct group *group, uint32_t phone, frame_t frame);
/* The phone has learnt that the MIB's value tag is, or will be, this. */
void si_announce(const struct group *group, uint32_t phone, uint8_t mib_tag, frame_t frame);
void si_hear(struct sim_cell *cell, const struct block *block);

/* umts_listening.c: where a phone's receiver is in a frame */
uint32_t umts_count_phases(const struct sim_cell *cell, enum phone_state state);
/* Calls `take` for each phone that receives this PAGING TYPE 1 or change indication. */
typedef void notice_taker(struct group *group, uint32_t phone, const struct rrc_notice *notice,
                          frame_t frame);
void for_each_listener(struct group *group, unsigned lane, const struct block *block,
                       const struct rrc_notice *notice, notice_taker *take);
bool listens_to_hs(const struct group *group, uint32_t phone, frame_t frame);
/* For a phone with ETWS_INFO_IN_PROGRESS. */
bool listens_to_ccch(const struct group *group, uint32_t phone, unsigned lane,
                     const struct block *block, frame_t frame);
/* Whether it has left the S-CCPCH of the CTCH for that of its PCH. */
bool is_away_for_paging(const struct group *group, uint32_t phone, const struct rrc_sib5 *sib5,
                        frame_t frame);

/* umts_cbs.c */
/* The phone has had a new ETWS indication in this frame. */
void cbs_activate(struct umts_phone *phone, frame_t frame);
/* A phone that has begun to ignore pages goes back to normal idle mode. */
void cbs_stop_if_ignoring(const struct group *group, uint32_t phone, frame_t frame);
void cbs_hear_ctch(struct sim_cell *cell, const struct block *block);
