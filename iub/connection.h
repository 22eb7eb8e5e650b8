/* The start and the end of a session, and what its end does to the node's cells. */
#pragma once

#include "iub/session.h"

/* `peer` must outlive the session. */
struct session *iub_opened(struct iub *iub, void *link, const char *peer);
/* Frees the session. */
void iub_closed(struct session *session, const char *why);
/* Aborts the link. The node's cells leave the air, and the session takes no more messages. */
void session_drop(struct session *session, const char *why);
/* The node will say no more about this cell, so all that it has not confirmed counts as lost.
 * Returns whether the cell was on the air. */
bool session_lose_cell(struct session *session, struct cell *cell);
