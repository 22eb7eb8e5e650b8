/* The state of one cell's channels. Nothing outside sched/ touches it.
 *
 * It is plain data, small enough to copy. The cell's own copy is only ever advanced over frames
 * that can no longer be changed, and counts what went on the air. Planning runs the same code
 * further ahead on a scratch copy, so a write or a kill can always take back what was planned. */
#pragma once

#include "sched/plan.h"
#include "sched/warning.h"

#include "sched/profile.h"

#define CELL_WARNINGS_MAX 32
#define CELL_UES_MAX 256

/* A warning has a slot in the cell; a set of warnings is a mask of slots. */
typedef uint32_t slots_t;
#define NO_SLOT (-1)
#define SLOT(slot) ((slot) == NO_SLOT ? 0 : (slots_t)1 << (slot))
#define FOR_EACH_SLOT(slot, mask)                                                                  \
    for (int64_t rest_##slot = (mask), slot;                                                       \
         rest_##slot && ((slot) = __builtin_ctzll((uint64_t)rest_##slot), 1);                      \
         rest_##slot &= rest_##slot - 1)

/* One warning in one cell. */
struct scheduled_warning {
    struct warning *warning;
    uint32_t record;
    uint32_t order; /* higher is newer */

    frame_t cycle_start;           /* NEVER between cycles */
    frame_t first_page, last_page; /* NEVER before the first */
    /* From when all phones that its first whole cycle wakes are ready for text, or NEVER. */
    frame_t text_from;
    frame_t due; /* NEVER while the text waits for paging */
    /* The end of the broadcast after which every phone has had its chance, or NEVER. */
    frame_t served;

    uint8_t cycles_left, cycles_done;
    struct unserved { /* UMTS: the paging occasions that have met a block of every broadcast */
        uint16_t first, count; /* frames of the DRX cycle */
        uint8_t tries;         /* broadcasts so far */
    } unserved;
    uint32_t sent, broadcasts; /* 0 broadcasts: until killed */
    uint32_t period_frames;
    uint16_t blocks;          /* CTCH block sets or SI windows in one broadcast */
    uint16_t schedule_blocks; /* of the BMC Schedule message before it */
    uint8_t category;
    bool is_etws;
    bool goes_first; /* its first broadcast goes ahead of the queue */
};

static inline struct payload *scheduled_payload(const struct scheduled_warning *scheduled)
{
    return scheduled->warning->payload;
}

/* LTE: the SIB that carries its text. */
static inline enum sib scheduled_sib(const struct scheduled_warning *scheduled)
{
    return scheduled->is_etws ? SIB11 : SIB12;
}

/* A channel that sends whole texts in turn: CTCH, SIB11 or SIB12. */
struct carousel {
    int8_t slot;
    int16_t at; /* the next block; negative during a Schedule message */
    frame_t started;
    frame_t idle_until;
};

struct ue {
    uint32_t id;
    uint16_t h_rnti, occasion;
    uint8_t state, sn, at;
    int8_t slot;
    slots_t served;
};

/* What a UMTS cell's MIB and SIB5 last said. Phones remember it, so it outlasts every restart. */
struct value_tags {
    uint32_t digest; /* of SIB5 with its CTCH on; 0 before the cell has been on the air */
    uint8_t mib_tag; /* 1 to 8. SIB5's steps with it, from 1 to 4 */
    bool ctch_on;
    bool must_announce; /* some phones may go by another SIB5 */
};

struct umts_air {
    int8_t paging; /* whose cycle is running */
    /* What the last frame's indicators promised for this one. */
    bool announced, announced_tag;
    int8_t announced_slot;

    slots_t ccch_owed;
    slots_t ccch_first; /* those of them whose paging cycle is ending */
    int8_t ccch, ccch_last;
    uint8_t ccch_sn, hs_ccch_sn;
    bool dcch_work;
    slots_t dcch_busy;

    struct carousel ctch;
    uint8_t ctch_sn;
    bool described, described_as_old;
    uint32_t described_order;
    frame_t ctch_from;

    struct value_tags tags;
    bool without_hs; /* SIB5 leaves out HS-DSCH, for phones that could not decode that */
    frame_t si_due, tag_until;
    frame_t paging_from; /* pages before this may miss phones that still go by an old SIB5 */
};

struct lte_air {
    slots_t sib12;
    int8_t sib10;
    uint8_t listed[WARNING_SIBS], listed_count;
    frame_t page_from, sib1_until;
    bool sib1_owed;
    struct carousel carousels[2]; /* SIB11, SIB12 */
};

struct air_state {
    frame_t frame; /* the next one to decide */
    slots_t live;
    slots_t primary; /* have a primary notification of their own */
    slots_t paging, text;
    slots_t unsent;       /* text not yet broadcast since the cell last paged from the start */
    frame_t silent_until; /* UMTS: phones sleep through text that was described, then withdrawn */
    frame_t confirmed_until; /* the node is known to have had the frames before this in time */
    union {
        struct umts_air umts;
        struct lte_air lte;
    };
};

/* A profile and what follows from it. */
struct radio {
    struct profile profile;
    uint32_t cycle_frames[2]; /* by enum rat */
    uint32_t fach_lanes, fach_blocks;
    uint8_t pich[PICH_MAX_OCTETS];
    size_t pich_size;
    int si_offset_ms[WARNING_SIBS];
};

/* One run over some frames: over the cell's own state, or over a copy with a plan to fill. */
struct scheduler {
    struct cell *cell;
    const struct radio *radio;
    struct air_state *air;
    struct scheduled_warning *scheduled;
    struct ue *ues;
    struct plan *plan; /* NULL on the cell's own state */
    /* The cells that count what goes on the air: it and its twins in a commit, or else none. */
    struct cell *const *counting;
    size_t counting_count;
};

static inline bool scheduler_is_planning(const struct scheduler *scheduler)
{
    return scheduler->plan && scheduler->air->frame >= scheduler->plan->frame;
}

static inline void scheduler_send(struct scheduler *scheduler, struct placement placement,
                                  struct octets block)
{
    if (scheduler_is_planning(scheduler))
        plan_add(scheduler->plan, placement, scheduler->air->frame, block);
}

/* The first frame from `frame` on that is `phase` modulo `period`, a power of two. */
static inline frame_t next_in_phase(frame_t frame, uint32_t phase, uint32_t period)
{
    return frame + ((phase - frame) & (period - 1));
}

/* Sends the block in each frame from this one up to `end` that is `phase` modulo the lane's period.
 */
static inline void scheduler_send_until(struct scheduler *scheduler, frame_t end,
                                        struct placement placement, uint32_t phase,
                                        struct octets block)
{
    if (!scheduler->plan)
        return;
    frame_t first =
        next_in_phase(MAX(scheduler->air->frame, scheduler->plan->frame), phase, placement.period);
    if (first < end)
        plan_add_many(scheduler->plan, placement, first,
                      (uint32_t)((end - 1 - first) >> __builtin_ctz(placement.period)) + 1, block);
}

/* What differs between the radio types. */
struct rat_ops {
    /* Forgets everything in flight. air->frame is still the one at which the cell stopped. */
    void (*reset)(struct scheduler *scheduler);
    /* The next frame from air->frame on in which anything happens, or NEVER. */
    frame_t (*next)(const struct scheduler *scheduler);
    /* Decides air->frame. */
    void (*step)(struct scheduler *scheduler);
    /* After a step: decides at once the frames before `until` that only carry on what it began, as
     * most of a paging cycle does, and moves air->frame past them. Steps would come to the same. */
    void (*carry_on)(struct scheduler *scheduler, frame_t until);
    /* The slot has begun, or gained something to send. */
    void (*started)(struct scheduler *scheduler, int slot);
    /* Drops every reference to the slot's paging, or to its text. */
    void (*stop_paging)(struct scheduler *scheduler, int slot);
    void (*stop_text)(struct scheduler *scheduler, int slot);
    struct carousel *(*carousel)(struct air_state *air, int slot);
    /* Frames did not go out as planned. Phones may have missed the text from `first` up to the
     * frame returned, which is -1 if they missed none. */
    frame_t (*text_unheard)(struct scheduler *scheduler, frame_t first, frame_t last, bool text);
    /* Something other than text was lost. */
    void (*missed)(struct scheduler *scheduler);
};
extern const struct rat_ops umts_ops, lte_ops;
const struct rat_ops *pass_ops(const struct scheduler *scheduler);

/* paging.c: whole cycles of paging. */
void paging_request(struct scheduler *scheduler, int slot, unsigned cycles);
/* Counts this frame as paged. Returns true if it ends a cycle. */
bool paging_step(struct scheduler *scheduler, int slot);
/* The last frame of the slot's cycle, or this frame if none is in progress. */
frame_t paging_cycle_end(const struct scheduler *scheduler, int slot);
/* The cycle in progress does not count, and text that waits for it waits longer. */
void paging_interrupt(struct scheduler *scheduler, int slot);
/* A text waits until the phones have each primary of its identifier. Returns this frame if it need
 * not, or else when to ask again: NEVER if it waits for the node, and so for the next plan. */
frame_t paging_holds_until(struct scheduler *scheduler, int text);

/* carousel.c */
struct occasions {
    uint32_t block_frames; /* between two blocks */
    bool uneven_wrap;      /* one block is lost where the SFN wraps */
};
/* Chooses what starts in this frame, or NO_SLOT. */
int carousel_pick(struct scheduler *scheduler, struct carousel *carousel, slots_t slots,
                  struct occasions occasions);
/* `first` is the frame of the text's first block. */
void carousel_begin(struct scheduler *scheduler, struct carousel *carousel, int slot,
                    frame_t first);
/* A block was sent. Ends the broadcast after its last, and returns whether it did. */
bool carousel_advance(struct scheduler *scheduler, struct carousel *carousel);
/* Drops the broadcast in flight, if any. It stays due. */
void carousel_clear(struct carousel *carousel);
/* Whether every period can be met if `candidate` joins `slots`. */
bool carousel_admits(const struct scheduled_warning *scheduled, slots_t slots,
                     const struct scheduled_warning *candidate, struct occasions occasions);
/* The share of the channel that is promised, 0 to 1. */
double carousel_load(const struct scheduled_warning *scheduled, slots_t slots,
                     struct occasions occasions);

/* umts_si.c, for umts.c and umts_ctch.c */
/* The cell comes on the air: new value tags, if its SIB5 differs from the last. */
void si_start(struct scheduler *scheduler);
/* The next frame in which si_step() has work, or NEVER. */
frame_t si_next(const struct scheduler *scheduler);
void si_step(struct scheduler *scheduler);

/* umts_conflict.c: after a broadcast that began at `started`, moves the next so that it reaches
 * the phones that were away for their paging. */
void conflict_avoid(struct scheduler *scheduler, int slot, frame_t started);

/* umts_ctch.c and umts_dcch.c, for umts.c */
struct occasions ctch_occasions(const struct profile *profile);
frame_t ctch_next(const struct scheduler *scheduler);
/* The first frame in which ctch_step() may do anything, if no text comes or goes until then. */
frame_t ctch_idle_until(const struct scheduler *scheduler);
frame_t ctch_unheard(struct scheduler *scheduler, frame_t first, frame_t last, bool text);
void ctch_step(struct scheduler *scheduler, uint32_t bits_used);
void ctch_withdraw(struct scheduler *scheduler, int slot);
void dcch_step(struct scheduler *scheduler);
/* Every UE is to get these (again); with `stop`, none is to get any more of them. */
void dcch_forget(struct scheduler *scheduler, slots_t slots, bool stop);

/* lte.c */
/* Puts the cell's identity into a run of another cell's SIB1. */
void lte_adopt_sib1(const struct cell *cell, Iub__Run *run);
struct occasions si_occasions(const struct profile *profile, enum sib sib);
