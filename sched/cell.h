/* A cell: the warnings that it carries, and its progress through the frames. */
#pragma once

#include "sched/air.h"

/* TS 23.041 9.1.3.3: how long a UMTS phone surely reads CBS once it is woken. */
#define CBS_LEVEL_1_US (SECOND_US * 2 * 60)
#define CBS_LEVEL_2_US (SECOND_US * 30 * 60)

/* An entry that has ended. Its node may yet report it late, and its phones are still reporting. */
struct ended_warning {
    struct scheduled_warning scheduled;
    frame_t expires;
    bool killed_since; /* killed after it had completed */
};

struct cell {
    struct cell_config config;
    const struct radio *radio;
    struct node *node; /* NULL once it has left the configuration */
    uint32_t id;       /* on the node link */
    unsigned references;
    bool running; /* its node says so */
    bool locked;
    bool data_kept;     /* it still has every warning that a CBC believes it has */
    bool on_air;        /* running and not locked, as far as the scheduler has been told */
    int64_t started_us; /* when it last came on the air */
    const struct population *population;

    struct air_state air;
    slots_t occupied; /* slots in use; `air.live` loses a slot first */
    struct scheduled_warning *scheduled;
    size_t scheduled_capacity;
    struct ue *ues;
    size_t ue_count;
    struct ended_warning *ended;
    size_t ended_count, ended_capacity;
    uint32_t last_order;

    frame_t
        first_unplanned; /* the first frame with work that the node has not been given, or NEVER */
    frame_t plan_end;    /* the end of the last plan */
    bool replan;         /* what the node holds from air.frame on is out of date */
    /* A text was left out of the plan until air.confirmed_until reaches this frame; or NEVER. */
    frame_t text_awaits_frame;
    bool text_released; /* it has, so the plan is to be replaced by one that adds the text */
    /* UMTS: phones have learnt of every CTCH switch by then, even one that was only planned: it
     * goes out anyway if the plan that takes it back is late. */
    frame_t switching_until;
    frame_t si_from; /* UMTS: where its first system information since it started was put */

    /* UMTS: when the latest primary was first paged, and until when all its phones read CBS. */
    int64_t woken_us, cbs_until_us;
    struct sib1_cache {
        uint32_t key;
        uint8_t size, data[SIB1_MAX_OCTETS];
    } sib1;

    /* For request.c. */
    uint64_t request_number;
    uint32_t request_item;

    /* For cbc_if/. */
    uint16_t indications_owed;    /* who is owed word of it; see indications.h */
    int64_t failure_indicated_us; /* UMTS: when FAILURE had reached the CBC, or 0 after a restart */
    struct indication_marks {
        uint64_t change;       /* the number of its last change in the news */
        uint64_t reload_entry; /* the history entry that last asked for a reload since, or 0 */
    } toward_cbcs, toward_mmes;
};

struct cell *cell_new(const struct cell_config *config);
struct cell *cell_ref(struct cell *cell);
void cell_unref(struct cell *cell);

/* ---- Time. Frames are those of the cell's node. ---- */

/* Everything before `frame` has happened, or can no longer be changed. Frames that were never
 * planned count as missed, and their number is returned. Changes then take effect from `frame`. */
frame_t cell_commit(struct cell *cell, frame_t frame);
/* The same for some cells of a node. Twins that stand together go through the frames once. */
frame_t cells_commit(struct cell *const *cells, size_t count, frame_t frame);
/* Adds to `plan` what the node lacks up to `until`. False if there is nothing to tell it. */
bool cell_plan(struct cell *cell, frame_t until, struct plan *plan);
/* After a commit: the node has had every frame before `until` in time. */
void cell_confirm(struct cell *cell, frame_t until);
/* Whether it has a first text to send after a primary notification's paging. */
static inline bool cell_has_text_waiting(const struct cell *cell)
{
    return cell->on_air && cell->air.unsent && cell->air.primary;
}
/* Whether two cells of a node would get the same plan, as its sectors mostly do. */
bool cells_in_same_state(const struct cell *a, const struct cell *b);
/* In place of cell_plan(), just after that for its twin, whose runs are `count` from `first` on.
 * Adds only the runs that must differ. */
void cell_plan_as(struct cell *cell, const struct cell *twin, struct plan *plan, size_t first,
                  size_t count);
/* When to commit and plan next, given how long before its frame a block must be sent. */
frame_t cell_wake(const struct cell *cell, frame_t margin_frames);
/* Blocks in these frames did not go on the air: they are uncounted and made good. */
void cell_missed(struct cell *cell, frame_t first, frame_t last, bool text);
/* The cell stops sending and keeps its warnings. They start again, with paging, on resume. */
void cell_suspend(struct cell *cell);
/* Suspends it, and forgets its frames: its node will say no more of them, and may number anew. */
void cell_disconnect(struct cell *cell);
void cell_resume(struct cell *cell, frame_t frame);
/* Keeps what has been sent to UEs that stay. */
void cell_set_ues(struct cell *cell, const struct ue *ues, size_t count);

/* ---- Warnings ---- */

/* How the target's text would use the cell's channel. Fills in `entry`, or says why it cannot. */
enum cell_result cell_measure(const struct cell *cell, struct payload *payload,
                              const struct cell_record *record,
                              struct scheduled_warning *scheduled);
/* Whether a measured text fits beside everything but `leaving`. */
bool cell_has_room(const struct cell *cell, const struct scheduled_warning *scheduled,
                   slots_t leaving);
/* Whether the target's primary goes out even if its text cannot (TS 36.413 8.12.1.2). */
static inline bool primary_goes_alone(const struct cell *cell, const struct cell_record *record)
{
    return record->has_primary && cell->config.rat == RAT_LTE;
}
/* Puts a target on the air. `entry` is zeroed, or measured if the target has text. */
void cell_start(struct cell *cell, struct warning *warning, uint32_t record,
                struct scheduled_warning scheduled);
void cell_stop(struct cell *cell, slots_t slots, enum record_state why);
/* Stops one half; an entry that has no other half ends as replaced. */
void cell_stop_text(struct cell *cell, slots_t slots);
/* Lets go of the warning's entry, active or recent, so that its target can start afresh. */
void cell_release(struct cell *cell, const struct warning *warning);
/* Drops what CBCs and MMEs have written. */
void cell_forget(struct cell *cell);
/* The cell has a new profile: measures every text again, and drops what no longer fits. */
void cell_readmit(struct cell *cell);
/* Lets go of every warning. */
void cell_clear(struct cell *cell, enum record_state why);

/* The texts that share a channel with the entry's, and that channel's timing. */
slots_t cell_text_channel(const struct cell *cell, const struct scheduled_warning *scheduled);
struct occasions cell_text_occasions(const struct cell *cell,
                                     const struct scheduled_warning *scheduled);
/* The share of the busiest text channel that is promised, 0 to 1. */
double cell_load(const struct cell *cell);

static inline struct cell_record *scheduled_record(const struct scheduled_warning *scheduled)
{
    return &scheduled->warning->records[scheduled->record];
}

static inline const struct message *scheduled_message(const struct scheduled_warning *scheduled)
{
    return &scheduled->warning->payload->message;
}

/* The slots of one message; with `any_update`, whatever their update number. */
slots_t cell_find(const struct cell *cell, uint16_t id, uint16_t serial, bool any_update);
slots_t cell_find_warning(const struct cell *cell, const struct warning *warning);

/* ---- For the rest of sched/ ---- */

struct scheduler cell_scheduler(struct cell *cell);
/* Moves slots that are no longer live to the recent ones. */
void cell_sweep(struct cell *cell, enum record_state why);
void cell_expire_ended(struct cell *cell, frame_t frame);
/* Gives an entry a free slot, or NO_SLOT. */
int cell_place(struct cell *cell, const struct scheduled_warning *scheduled);
/* Starts the slot's paging and text from the beginning. */
void cell_begin(struct cell *cell, int slot);
void cell_count_page(struct cell *cell, int slot, frame_t frame);
/* A BMC Schedule message has ended in this frame. */
void cell_count_schedule(struct cell *cell, frame_t frame);
/* `sent` includes this one. */
void cell_count_broadcast(struct cell *cell, int slot, uint32_t sent, frame_t first, frame_t last);
