/* LTE model phones: which of them receive a Paging message (TS 36.304 7). A connected phone must
 * look once a cycle, and may use the same occasion as an idle one, so both are treated alike. */
#pragma once

#include "tools/nodeb/lte/state.h"

void lte_phones_hear_paging(struct sim_cell *cell, const struct block *block);
