/* Between a write request on the wire and the message that it asks for. */
#pragma once

#include "proto/cbs/message.h"
#include "proto/core/ap.h"

/* Applies the protocol's rules for what is broadcast. `message` points into `pdu`'s buffers. */
void message_from_pdu(struct message *message, const struct ap_pdu *pdu);
/* Fills in a started write request, apart from its areas. */
void message_to_pdu(const struct message *message, struct ap_pdu *pdu);
