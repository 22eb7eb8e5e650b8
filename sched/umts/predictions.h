/* What a UMTS profile promises before anything is sent: who can be reached, and how soon. Each
 * function is the operation of its name in sched/rat_ops.h. */
#pragma once

#include "sched/cell/cell.h"

frame_t umts_primary_frames(const struct profile *profile);
frame_t umts_waking_frames(const struct profile *profile, const struct message *message,
                           unsigned primaries);
frame_t umts_text_delay_frames(const struct cell *cell, const struct message *message,
                               unsigned primaries);
size_t umts_advise(const struct profile *profile, const char *advice[PROFILE_ADVICE_MAX]);
