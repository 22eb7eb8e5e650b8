/* One warning in one cell, while the cell has something to send for it. */
#pragma once

#include "sched/warning.h"

/* Plain data, which planning copies. Cells in the same state differ in it only by `record`. */
struct scheduled_warning {
    struct warning *warning; /* counted in its scheduled_count */
    uint32_t record;         /* the index of the cell's record in the warning */
    uint32_t order;          /* of its start in the cell: higher is newer */

    frame_t cycle_start;           /* of the DRX cycle being paged; NEVER between cycles */
    frame_t first_page, last_page; /* the frames paged so far; NEVER before the first */
    /* From when all phones that its first whole cycle wakes are ready for text, or NEVER. */
    frame_t text_from;
    frame_t due; /* when its next broadcast may start; NEVER while the text waits for paging */
    /* The end of the broadcast after which every phone has had its chance, or NEVER. */
    frame_t served;
    union radio_unserved unserved; /* all zero until the first broadcast */

    uint8_t cycles_left, cycles_done; /* whole DRX cycles of paging */
    uint32_t sent;                    /* whole broadcasts of the text */
    uint32_t broadcasts;              /* how many are asked for; 0: until killed */
    uint32_t period_frames;           /* the Repetition Period */
    uint16_t blocks;                  /* the occasions that one broadcast takes on its channel */
    uint16_t announcing_blocks;       /* those of a message that announces each broadcast, or 0 */
    uint8_t category;                 /* enum category */
    bool is_etws;                     /* as in its record */
    bool goes_first;                  /* its first broadcast goes ahead of the queue */
};

static inline struct cell_record *scheduled_record(const struct scheduled_warning *scheduled)
{
    return &scheduled->warning->records[scheduled->record];
}

static inline struct payload *scheduled_payload(const struct scheduled_warning *scheduled)
{
    return scheduled->warning->payload;
}

static inline const struct message *scheduled_message(const struct scheduled_warning *scheduled)
{
    return &scheduled->warning->payload->message;
}

static inline bool is_periodic(const struct scheduled_warning *scheduled)
{
    return scheduled->broadcasts != 1;
}

/* The occasions that each broadcast takes, with those that announce it. */
static inline uint32_t blocks_needed(const struct scheduled_warning *scheduled)
{
    return (uint32_t)scheduled->blocks + scheduled->announcing_blocks;
}

/* From here on, no phone counts as having had its chance at the text. */
static inline void scheduled_mark_unserved(struct scheduled_warning *scheduled)
{
    scheduled->served = NEVER;
    memset(&scheduled->unserved, 0, sizeof scheduled->unserved);
}
