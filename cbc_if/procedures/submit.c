#include "cbc_if/procedures/submit.h"

#include "cbc_if/faults/inject.h"
#include "cbc_if/protocols.h"
#include "proto/core/write_request.h"
#include "sched/findings/message.h"

void request_from_pdu(const struct daemon_services *services, const struct exchange *exchange,
                      const struct ap_pdu *pdu, enum operation operation, struct request *request)
{
    request_init(request, services->network, operation);
    request->interface = exchange->interface;
    request->peer = exchange->peer;
    request->arrival_us = exchange->arrival_us;
    request->arrival_unix_us = exchange->arrival_unix_us;
    request->message = (struct message){.id = exchange->message_id, .serial = exchange->serial};
    /* What decode_request() found belongs on the warning too. */
    findings_merge(&request->findings, &exchange->findings);
    if (operation != OPERATION_WRITE)
        return;
    message_from_pdu(&request->message, pdu);
    protocol_of(exchange->interface)->check_write(&request->findings, pdu, &request->message);
    request->has_old_serial = ap_has(pdu, AP_OLD_SERIAL);
    request->old_serial = (uint16_t)pdu->value[AP_OLD_SERIAL].number;
}

void request_submit(const struct daemon_services *services, struct exchange *exchange,
                    struct request *request)
{
    fault_choose_for_cells(exchange, request);
    services->submit(services->user, request);
    exchange_note_outcome(exchange, request);
    fault_disguise_results(exchange, request);
}

void request_refuse(struct exchange *exchange, struct request *request)
{
    if (request->operation == OPERATION_WRITE)
        check_message(request);
    findings_merge(&exchange->findings, &request->findings);
}
