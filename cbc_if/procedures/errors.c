#include "cbc_if/procedures/errors.h"

#include "cbc_if/faults/inject.h"
#include "cbc_if/protocols.h"
#include "proto/core/write_request.h"
#include "sched/findings/message.h"

/* SABP's KILL and MESSAGE STATUS QUERY have only an Old Serial Number. */
static enum ap_field serial_field(const struct ap_pdu *pdu)
{
    return ap_has(pdu, AP_SERIAL) ? AP_SERIAL : AP_OLD_SERIAL;
}

void answer_start(struct ap_pdu *out, const struct decoded_pdu *in, enum ap_kind kind)
{
    ap_start(out, in->pdu.protocol, kind, in->pdu.procedure);
    ap_copy(out, &in->pdu, AP_MESSAGE_ID);
    ap_copy(out, &in->pdu, AP_SERIAL);
    ap_copy(out, &in->pdu, AP_OLD_SERIAL);
    if (in->pdu.faults.count) {
        ap_set(out, AP_DIAGNOSTICS);
        out->diagnostics = in->pdu.faults;
    }
}

void answer_with_error(struct exchange *exchange, const struct decoded_pdu *in, uint32_t cause)
{
    const struct ap_protocol *protocol = in->pdu.protocol;
    cause = fault_cause(exchange, cause);
    struct ap_pdu out;
    ap_start(&out, protocol, AP_INITIATING, protocol->error_indication);
    ap_set(&out, AP_CAUSE)->number = cause;
    if (in->status != AP_UNDECODABLE) {
        ap_copy(&out, &in->pdu, AP_MESSAGE_ID);
        if (ap_has(&in->pdu, serial_field(&in->pdu)))
            *ap_set(&out, AP_SERIAL) = in->pdu.value[serial_field(&in->pdu)];
        ap_set(&out, AP_DIAGNOSTICS);
        struct ap_diagnostics *diagnostics = &out.diagnostics;
        *diagnostics = in->pdu.faults;
        diagnostics->has_procedure = diagnostics->has_trigger = diagnostics->has_criticality = true;
        diagnostics->procedure = in->pdu.procedure;
        diagnostics->trigger = (uint8_t)in->pdu.kind;
        diagnostics->criticality = (uint8_t)in->pdu.criticality;
    }
    exchange->trouble = true;
    exchange_summarise(exchange, ": ERROR INDICATION, %s", ap_cause_name(protocol, cause));
    exchange_answer(exchange, &out);
}

void handle_unexpected(struct exchange *exchange, const struct decoded_pdu *in, uint32_t cause)
{
    exchange->trouble = true;
    found_unexpected(&exchange->findings, protocol_of(exchange->interface)->syntax, &in->pdu);
    if (in->pdu.kind == AP_INITIATING)
        answer_with_error(exchange, in, cause);
    else /* 10.4: a stray response is a local matter. */
        exchange_summarise(exchange, ": not expected, ignored");
}

bool is_initiating(struct octets encoded, uint8_t procedure)
{
    return encoded.size > 1 && encoded.data[0] == 0 && encoded.data[1] == procedure;
}

/* 10.5: it is never answered, however faulty it is. */
static void handle_error_indication(struct exchange *exchange, const struct ap_pdu *pdu)
{
    exchange->trouble = true;
    exchange_summarise(exchange, "ERROR INDICATION: %s",
                       ap_has(pdu, AP_CAUSE)
                           ? ap_cause_name(pdu->protocol, pdu->value[AP_CAUSE].number)
                           : "no cause");
}

static void handle_undecodable(struct exchange *exchange, const struct decoded_pdu *in)
{
    const struct cbc_protocol *protocol = protocol_of(exchange->interface);
    found_undecodable(&exchange->findings, protocol->syntax, &in->pdu, exchange->request);
    exchange_summarise(exchange, "%zu undecodable octets", exchange->request.size);
    answer_with_error(exchange, in, protocol->wire->causes[AP_UNDECODABLE]);
}

/* 10.3.4.1: the procedure's criticality decides the answer. */
static void handle_unknown_procedure(struct exchange *exchange, const struct decoded_pdu *in)
{
    const struct cbc_protocol *protocol = protocol_of(exchange->interface);
    found_unknown_procedure(&exchange->findings, protocol->syntax, &in->pdu);
    exchange_summarise(exchange, "unknown procedure %u", in->pdu.procedure);
    if (in->pdu.criticality == AP_REJECT)
        answer_with_error(exchange, in, protocol->wire->causes[AP_REJECTED]);
    else if (in->pdu.criticality != AP_IGNORE) /* the cause for AP_OK is "ignore and notify" */
        answer_with_error(exchange, in, protocol->wire->causes[AP_OK]);
}

/* A write that its procedure will refuse still shows the faults that the next attempt would meet.
 * If it lacks an IE, though, its message is not known. */
static void check_refused_write(struct exchange *exchange, const struct ap_pdu *pdu)
{
    if (pdu->flaws[AP_MISSING_IE].count)
        return;
    struct request request = {.interface = exchange->interface};
    message_from_pdu(&request.message, pdu);
    protocol_of(exchange->interface)->check_write(&request.findings, pdu, &request.message);
    check_message(&request);
    findings_merge(&exchange->findings, &request.findings);
    findings_free(&request.findings);
}

static void check_request(struct exchange *exchange, const struct decoded_pdu *in)
{
    const struct cbc_protocol *protocol = protocol_of(exchange->interface);
    const struct ap_pdu *pdu = &in->pdu;
    if (pdu->kind != AP_INITIATING || !protocol->is_warning_procedure(pdu->procedure))
        return;
    check_syntax(&exchange->findings, protocol->syntax, pdu);
    protocol->check_area_lists(&exchange->findings, pdu);
    if (pdu->procedure == protocol->write_procedure && in->status != AP_OK)
        check_refused_write(exchange, pdu);
}

static void note_message(struct exchange *exchange, const struct ap_pdu *pdu)
{
    exchange->has_message = ap_has(pdu, AP_MESSAGE_ID);
    exchange->message_id = (uint16_t)pdu->value[AP_MESSAGE_ID].number;
    exchange->serial = (uint16_t)pdu->value[serial_field(pdu)].number;
}

struct decoded_pdu *decode_request(struct exchange *exchange)
{
    struct decoded_pdu *in =
        ap_decode_new(protocol_of(exchange->interface)->wire, exchange->request);
    const struct ap_pdu *pdu = &in->pdu;
    const struct ap_message *message = ap_message(pdu->protocol, pdu->kind, pdu->procedure);
    if (is_initiating(exchange->request, pdu->protocol->error_indication)) {
        handle_error_indication(exchange, pdu);
    } else if (in->status == AP_UNDECODABLE) {
        handle_undecodable(exchange, in);
    } else if (!message) {
        handle_unknown_procedure(exchange, in);
    } else {
        exchange_summarise(exchange, "%s", message->name);
        note_message(exchange, pdu);
        check_request(exchange, in);
        fault_choose_for_pdu(exchange, pdu);
        return in;
    }
    free(in);
    return NULL;
}
