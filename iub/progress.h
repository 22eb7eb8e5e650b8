/* What each message from a node shows: its clock, how far it has read, and how far its frames are
 * known to have gone out. Each function is called once the session has noted the message's times.
 */
#pragma once

#include "iub/session.h"

/* `epoch_us` is the message's arrival less the node's time in it. */
void progress_track_clock(struct session *session, int64_t epoch_us);
/* Notes the stamp that the node has sent back. False if it has read nothing for too long. */
bool progress_keeps_reading(struct session *session, int64_t stamp);
/* Moves the node's `confirmed` and `reported` on. */
void progress_confirm_frames(struct session *session, const Iub__Up *up);
