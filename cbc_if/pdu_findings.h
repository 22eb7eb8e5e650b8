/* Findings that only a write's IEs show, and not the message that it asks for. */
#pragma once

#include "proto/cbs/message.h"
#include "proto/core/ap.h"
#include "sched/findings/findings.h"

void check_write_pdu(struct findings *findings, const struct ap_pdu *pdu,
                     const struct message *message);
