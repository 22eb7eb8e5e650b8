/* Converts between a WRITE-REPLACE request of any protocol and the message that it asks for. */
#pragma once

#include "proto/cbs/message.h"
#include "proto/core/ap.h"

/* Applies the protocol's rules for what is broadcast. `message` points into `pdu`'s buffers. */
void message_from_pdu(struct message *message, const struct ap_pdu *pdu);
/* Fills in a request that ap_start() has begun, apart from its areas. `pdu` points into `message`
 * afterwards. */
void message_to_pdu(const struct message *message, struct ap_pdu *pdu);
