/* The value tags of every UMTS cell, as the store keeps them. Phones remember a cell's tags while
 * the daemon restarts, so a changed SIB5 must not come back under an old one. */
#pragma once

#include "sched/network.h"

/* For each cell: its name with a NUL, the digest in four octets, the MIB's tag, and flags. The
 * caller frees it. */
struct octets value_tags_pack(const struct network *network);
/* Into cells that are not yet on the air. Anything broken counts as not stored. */
void value_tags_restore(struct network *network, struct octets packed);
