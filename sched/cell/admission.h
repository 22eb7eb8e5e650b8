/* Whether a text fits in a cell: by itself, and beside the others on its channel. */
#pragma once

#include "sched/cell/cell.h"

/* Fills in how the record's text would use the cell's channel, or says why it cannot. */
enum cell_result cell_measure(const struct cell *cell, struct payload *payload,
                              const struct cell_record *record,
                              struct scheduled_warning *scheduled);
/* Whether every period can be met if a measured text joins its channel, and `leaving` leave it. */
bool cell_has_room(const struct cell *cell, const struct scheduled_warning *text, slots_t leaving);
/* The share of the busiest text channel that is promised, 0 to 1. */
double cell_load(const struct cell *cell);
/* The share of a measured text's channel that it and the `neighbours` there would take. */
double cell_load_with(const struct cell *cell, const struct scheduled_warning *text,
                      slots_t neighbours);

/* Whether the record's primary goes out even if its text cannot. */
static inline bool primary_goes_alone(const struct cell *cell, const struct cell_record *record)
{
    return record->has_primary && cell->ops->primary_goes_alone;
}
