/* Findings about what is inside the pages of a text: lengths, padding and packing. */
#pragma once

#include "sched/findings/findings.h"

/* `may_be_ours` says that zeros after a page's length may be pwsd's padding, not the sender's. */
void check_pages(struct findings *findings, uint8_t dcs, struct octets content, bool may_be_ours);
