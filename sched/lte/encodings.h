/* A message as an LTE cell sends it: SIB10 for the primary, and segments for the text. */
#pragma once

#include "sched/payload.h"

void lte_encode(struct payload *payload);
void lte_free_encodings(struct payload *payload);
/* The segments for a cell with this limit on an SI message, or NULL if 64 are too few. They are cut
 * when first asked for, and belong to the payload. */
const struct si_segments *lte_segments_of(struct payload *payload, enum sib sib, size_t max_octets);
