/* Gives a daemon that is starting the warnings, reports and history of a loaded snapshot. */
#pragma once

#include "daemon/store/snapshot.h"

/* No cell may be on the air yet. Each warning resumes in the cells that still have room for it. */
void snapshot_restore(const struct snapshot *loaded, struct network *network,
                      struct history *history);
