/* Node to daemon: checks each message, and passes its parts on. */
#pragma once

#include "iub/session.h"

void iub_receive(struct session *session, struct octets message, int64_t arrival_us);
