/* The UMTS model phones that have a DCCH. The daemon knows each as a Ue of iub.proto, and can send
 * it a primary notification of its own. */
#pragma once

#include "tools/nodeb/umts/state.h"

/* See `list_ues` in struct sim_radio. */
void umts_phones_list_ues(const struct sim_cell *cell, Iub__CellState *state);
/* Returns the group of the UE with this id, and sets `phone`. NULL if the cell has no such UE. */
struct phone_group *umts_phones_find_ue(const struct sim_cell *cell, uint32_t id, uint32_t *phone);
