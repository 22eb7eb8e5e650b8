/* What a node is told about a cell. */
#pragma once

#include "sched/cell/cell.h"

/* The message points into the rest of this structure, so it must not be copied. */
struct cell_setup {
    Iub__Cell message;
    char name[NAME_SIZE];
    union radio_setup radio;
};

void cell_describe(const struct cell *cell, struct cell_setup *setup);
