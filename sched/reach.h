/* What a profile promises before anything is sent: who can be reached, and how soon. */
#pragma once

#include "proto/cbs/message.h"
#include "sched/profile.h"

#define PRIMARY_LIMIT_MS 4000 /* TS 22.268 5.2 */
#define FACH_ROUND_FRAMES 16  /* see umts.c */
#define REACH_WARNINGS_MAX 8

/* From the first frame that can be changed until the last phone has the primary notification,
 * with its security information where the procedure has that. */
frame_t reach_primary_frames(const struct profile *profile, enum rat rat);
/* From the end of a paging cycle until the last phone that it woke may be sent the text.
 * `primaries` counts those on the air in the cell, and is 0 if the message has none there. */
frame_t reach_waking_frames(const struct profile *profile, enum rat rat,
                            const struct message *message, unsigned primaries);
/* Each way in which some UE state is missed, or is late. Returns how many. */
size_t reach_warnings(const struct profile *profile, enum rat rat,
                      const char *warnings[REACH_WARNINGS_MAX]);
