/* UMTS model phones: decodes each block as its channel requires, and gives the message to the
 * phones that were listening. */
#pragma once

#include "tools/nodeb/umts/state.h"

/* See `hear` in struct sim_radio. */
void umts_phones_hear(struct sim_cell *cell, const struct block *block);
