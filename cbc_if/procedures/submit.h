/* Turns a decoded PDU into a request for the scheduler. A procedure calls request_from_pdu(), adds
 * the cells, calls request_submit() or request_refuse(), answers, and frees the request. */
#pragma once

#include "cbc_if/daemon_services.h"

/* Fills in all but the cells. The request borrows from the exchange and from the PDU. */
void request_from_pdu(const struct daemon_services *services, const struct exchange *exchange,
                      const struct ap_pdu *pdu, enum operation operation, struct request *request);
/* Has it carried out, as far as an injected fault allows, and notes the outcome in the exchange.
 * The items then have the results that the answer is to give. */
void request_submit(const struct daemon_services *services, struct exchange *exchange,
                    struct request *request);
/* For a request that is to reach no cell. Its findings are still noted in the exchange. */
void request_refuse(struct exchange *exchange, struct request *request);
