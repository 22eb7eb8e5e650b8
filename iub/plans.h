/* Daemon to node: committing its cells, planning ahead, and sending the plans in batches. A change
 * to the cells goes between plans_commit() and plans_send(). */
#pragma once

#include "iub/session.h"

/* Commits the node's cells up to its open frame, which it returns, and takes back what was late. */
frame_t plans_commit(struct session *session);
/* Sends the plans that have changed or are running out, and sets the time for the next. */
void plans_send(struct session *session, frame_t open);
/* The same with shorter plans, so that a request reaches every node quickly. */
void plans_send_for_request(struct session *session, frame_t open);
/* Commits and sends, with no change between. */
void plans_update(struct session *session);
