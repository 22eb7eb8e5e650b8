/* Letting a node in once it has said Hello, and telling it its cells. */
#pragma once

#include "iub/session.h"

/* For a session that has said Hello: admits its node, refuses it, or looks at it again later. */
void session_try_admission(struct session *session);
/* Tells the node why, and closes the link. */
void session_refuse(struct session *session, const char *why);
void session_send_setup(struct session *session);
