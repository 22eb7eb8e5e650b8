/* LTE model phones: the SI messages with SIB10, which is the primary notification, and with SIB11
 * and SIB12, which are the texts of ETWS and CMAS (TS 36.331 5.2). */
#pragma once

#include "tools/nodeb/lte/state.h"

void lte_phones_hear_si(struct sim_cell *cell, const struct block *block);
