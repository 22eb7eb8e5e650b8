/* Each warning in a cell has a slot: its index in the cell's array of scheduled warnings. A slot is
 * no unit of time. */
#pragma once

#include <stdint.h>

#define CELL_WARNINGS_MAX 32

/* A set of warnings: one bit for each slot. */
typedef uint32_t slots_t;
#define ALL_SLOTS UINT32_MAX
#define NO_SLOT (-1)
/* The set of this slot alone, which is empty for NO_SLOT. */
#define SLOT(slot) ((slot) == NO_SLOT ? 0 : (slots_t)1 << (slot))

/* The lowest in a set that is not empty. */
static inline int first_slot(slots_t slots)
{
    return __builtin_ctz(slots);
}

static inline unsigned count_slots(slots_t slots)
{
    return (unsigned)__builtin_popcount(slots);
}

/* Declares `int slot`. The set is read once, so the body may change it. */
#define FOR_EACH_SLOT(slot, slots)                                                                 \
    for (int rest_##slot = (int)(slots_t)(slots), slot;                                            \
         rest_##slot && ((slot) = first_slot((slots_t)rest_##slot), 1);                            \
         rest_##slot = (int)((slots_t)rest_##slot & ((slots_t)rest_##slot - 1)))
