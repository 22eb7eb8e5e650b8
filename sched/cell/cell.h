/* A cell: the warnings that it carries, and its progress through the frames of its node. */
#pragma once

#include "sched/cell/air.h"
#include "sched/cell/scheduled.h"
#include "sched/profile.h"
#include "sched/rat_ops.h"

#define CELL_UES_MAX 256

/* A warning that has lately ended in the cell. Its node may yet report it late, and its phones are
 * still reporting. */
struct ended_warning {
    struct scheduled_warning scheduled;
    frame_t expires;   /* when the cell lets go of it */
    bool killed_since; /* it has been killed or forgotten since, so no loss brings it back */
};

/* For cbc_if/: where the cell stands in what is indicated to one kind of peer. */
struct indication_marks {
    uint64_t change_number; /* of its last change in the interface's change list, or 0 */
    /* The history entry of the last indication of that change that asked for a reload, or 0. */
    uint64_t reload_history_number;
    bool is_spoiled; /* an injected fault dropped or altered its last indication */
};

/* The network holds a reference to it, and so does each warning that was addressed to it. */
struct cell {
    struct cell_config config;
    const struct rat_ops *ops;
    /* The network owns these two. They are NULL once the cell has left the configuration. */
    const struct profile *profile;
    struct node *node;
    uint32_t id;               /* on the node link; it changes with the cell's set-up */
    uint32_t drx_cycle_frames; /* the longest in the cell */
    unsigned references;
    bool running;       /* its node says so */
    bool locked;        /* by the operator; see also cell_is_locked() */
    bool data_kept;     /* it still has every warning that a CBC believes it has */
    bool on_air;        /* running and not locked, as far as the scheduler has been told */
    int64_t started_us; /* when it last came on the air */
    const struct population *population; /* its model phones, or NULL; the network owns it */

    struct air_state air;
    slots_t occupied;                    /* in use, even if the warning has just finished */
    struct scheduled_warning *scheduled; /* owned; by slot */
    size_t scheduled_capacity;
    union radio_ue *ues; /* owned; at most CELL_UES_MAX */
    size_t ue_count;
    struct ended_warning *ended; /* owned; oldest first */
    size_t ended_count, ended_capacity;
    uint32_t last_order; /* the highest `order` that it has given a warning */

    frame_t
        first_unplanned; /* the first frame with work that the node has not been given, or NEVER */
    frame_t plan_end;    /* the frame after the last plan */
    bool replan;         /* what the node holds from air.frame on is out of date */
    /* A text is left out of the plans until air.confirmed_until reaches this frame; or NEVER. */
    frame_t text_awaits_frame;
    bool text_released; /* that frame is confirmed, so a new plan is to add the text */
    union radio_cell radio;

    /* For request_add(): the last request that named the cell, and its item there. */
    uint64_t request_number;
    uint32_t request_item;

    /* For cbc_if/. */
    uint16_t indications_owed;    /* the bits of cbc_if/indications/owed.h */
    int64_t failure_indicated_us; /* when SABP's FAILURE had reached the CBC; 0 after a restart */
    struct indication_marks toward_cbcs, toward_mmes;
};

/* The caller holds the one reference. The cell has no operations until it joins a network. */
struct cell *cell_new(const struct cell_config *config);
struct cell *cell_ref(struct cell *cell);
void cell_unref(struct cell *cell);

/* All that the core network can call the cell, starting with `config.id`. Returns how many. */
size_t cell_identities(const struct cell *cell, area_t identities[CELL_PLMNS_MAX]);

/* The slots of one message; with `any_update`, whatever their update number. */
slots_t cell_find(const struct cell *cell, uint16_t id, uint16_t serial, bool any_update);
/* The warning's slot as a set, which is empty if the cell does not carry it. */
slots_t cell_find_warning(const struct cell *cell, const struct warning *warning);
/* Those of the slots that carry a text, whether or not any broadcasts are left. */
slots_t cell_slots_with_text(const struct cell *cell, slots_t slots);

static inline const struct message *cell_message(const struct cell *cell, int slot)
{
    return scheduled_message(&cell->scheduled[slot]);
}

/* Whether it has a first text to send after a primary notification's paging. */
static inline bool cell_has_text_waiting(const struct cell *cell)
{
    return cell->on_air && cell->air.unsent && cell->air.primary;
}
