/* The operations through which the simulator reaches the model phones of one radio. Each radio has
 * a folder that fills in this table, and a row in radios.c.
 *
 * A radio decides when each phone listens, and decodes the blocks. It hands what a phone has
 * received to phones/upper_layers.h, which is the same for all radios. */
#pragma once

#include "lib/config/config.h"
#include "lib/node_link/playout.h"

struct phone_group;
struct sim_cell;

struct sim_radio {
    /* Whether the set-up message has this radio's parameters. */
    bool (*is_radio_of)(const Iub__Cell *setup);
    /* Whether those are possible. The fields that all radios have are checked before. */
    bool (*accepts)(const Iub__Cell *setup);

    /* Takes the parameters of a new or changed cell, making its `radio_state` if it has none. */
    void (*configure_cell)(struct sim_cell *cell, const Iub__Cell *setup);
    /* The cell goes on the air in this frame, for the first time or again. Its groups have been
     * brought up to date, and those that are new have yet to camp. */
    void (*start_cell)(struct sim_cell *cell, frame_t frame);
    /* Frees the cell's `radio_state`. */
    void (*free_cell)(struct sim_cell *cell);

    /* How many listening phases the state has in the cell; 0 if the cell has no such state. */
    uint32_t (*count_phases)(const struct sim_cell *cell, enum phone_state state);
    /* The group has come into its cell, and knows nothing of it. Makes its `radio_state` anew. */
    void (*camp)(struct phone_group *group, frame_t frame);
    /* The group is about to have `count` phones, and start_cell() will follow. May be NULL. */
    void (*resize_group)(struct phone_group *group, uint32_t count);
    /* Frees the group's `radio_state`, which is NULL if it has never camped. */
    void (*free_group)(struct phone_group *group);

    /* The cell has sent the block. Blocks come in the order of their times. */
    void (*hear)(struct sim_cell *cell, const struct block *block);
    /* The cell has sent all its blocks before this frame. May be NULL. */
    void (*expire_timers)(struct sim_cell *cell, frame_t frame);

    /* When the group's phones read texts, for the daemon to know what they should get. */
    Iub__Phones__Text (*when_reads_text)(const struct phone_group *group);
    /* Sets `state->ues` to the phones that the daemon must address one by one. The caller frees
     * the array and each item. May be NULL. */
    void (*list_ues)(const struct sim_cell *cell, Iub__CellState *state);

    /* The name of a built-in group that reads cell broadcast without being paged, or NULL. */
    const char *cbs_always_name;
    /* Whether the listening phase matters even to a phone that reads cell broadcast all the time.
     * NULL if it never does. */
    bool (*cbs_always_has_phases)(const struct sim_cell *cell);
};

/* For checking cycles, and other parameters that are powers of two. */
static inline bool is_power_of_two_up_to(uint32_t value, uint32_t most)
{
    return value > 0 && value <= most && (value & (value - 1)) == 0;
}
