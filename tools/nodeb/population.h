/* Which groups of phones a cell has: the built-in ones, and those of the [phones] sections. */
#pragma once

#include "tools/nodeb/phones/group.h"

/* Adds, resizes and frees groups to suit the cell's new parameters. Phones that stay keep their
 * memory. */
void population_update(struct sim_cell *cell);
/* Appends a group that is in no cell's list, and gives its phones new ids. The cell owns it. */
void population_add(struct sim_cell *cell, struct phone_group *group);
/* Frees all the cell's groups. */
void population_free(struct sim_cell *cell);
