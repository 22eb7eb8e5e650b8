/* LTE model phones: SIB1, from which a paged phone learns when the warning SIBs are sent
 * (TS 36.331 5.2). */
#pragma once

#include "tools/nodeb/lte/state.h"

/* The phone starts to look for the SIBs that it was paged for, and stops looking for any that
 * `sib1` does not list. */
void lte_phone_read_sib1(struct phone_group *group, uint32_t phone, const struct lte_sib1 *sib1);
void lte_phones_hear_sib1(struct sim_cell *cell, const struct block *block);
