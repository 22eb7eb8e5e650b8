/* What the three protocols' procedures share: error handling, and running a request. */
#include "cbc_if/exchange.h"

#include <stdarg.h>
#include <stdio.h>

#include "cbc_if/area_findings.h"
#include "cbc_if/pdu_findings.h"
#include "cbc_if/syntax_findings.h"
#include "proto/core/ap_message.h"
#include "sched/findings/message.h"

bool exchange_answer(struct exchange *x, struct ap_pdu *pdu)
{
    struct octets encoded = ap_encode_new(pdu);
    if (!encoded.size) {
        free((void *)encoded.data);
        return false;
    }
    x->answers = grow(x->answers, &x->answer_capacity, x->answer_count + 1, sizeof *x->answers);
    x->answers[x->answer_count++] = encoded;
    return true;
}

void exchange_free(struct exchange *x)
{
    while (x->answer_count > 0)
        free((void *)x->answers[--x->answer_count].data);
    free(x->answers);
    findings_free(&x->findings);
}

void exchange_summarise(struct exchange *x, const char *format, ...)
{
    size_t used = strlen(x->summary);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(x->summary + used, sizeof x->summary - used, format, arguments);
    va_end(arguments);
}

static enum ap_field serial_field(const struct ap_pdu *pdu)
{
    return ap_has(pdu, AP_SERIAL) ? AP_SERIAL : AP_OLD_SERIAL;
}

void exchange_error(struct exchange *x, const struct decoded *in, uint32_t cause)
{
    const struct ap_protocol *protocol = in->pdu.protocol;
    struct ap_pdu out;
    ap_start(&out, protocol, AP_INITIATING, protocol->error_indication);
    ap_set(&out, AP_CAUSE)->number = cause;
    if (in->status != AP_UNDECODABLE) {
        ap_copy(&out, &in->pdu, AP_MESSAGE_ID);
        if (ap_has(&in->pdu, serial_field(&in->pdu)))
            *ap_set(&out, AP_SERIAL) = in->pdu.value[serial_field(&in->pdu)];
        ap_set(&out, AP_DIAGNOSTICS);
        struct ap_diagnostics *d = &out.diagnostics;
        *d = in->pdu.faults;
        d->has_procedure = d->has_trigger = d->has_criticality = true;
        d->procedure = in->pdu.procedure;
        d->trigger = (uint8_t)in->pdu.kind;
        d->criticality = (uint8_t)in->pdu.criticality;
    }
    x->trouble = true;
    exchange_summarise(x, ": ERROR INDICATION, %s", ap_cause_name(protocol, cause));
    exchange_answer(x, &out);
}

void exchange_unexpected(struct exchange *x, const struct decoded *in, uint32_t cause)
{
    /* 10.4: a stray response is a local matter. */
    x->trouble = true;
    found_unexpected(&x->findings, &in->pdu);
    if (in->pdu.kind == AP_INITIATING)
        exchange_error(x, in, cause);
    else
        exchange_summarise(x, ": not expected, ignored");
}

/* Returns whether the procedure has anything to do. */
static bool screen(struct exchange *x, const struct decoded *in)
{
    const struct ap_pdu *pdu = &in->pdu;
    const struct ap_protocol *protocol = pdu->protocol;
    const struct ap_message *message = ap_message(protocol, pdu->kind, pdu->procedure);
    if (x->request.size > 1 && x->request.data[0] == 0 &&
        pdu->procedure == protocol->error_indication) {
        /* 10.5: never answered, however faulty. */
        x->trouble = true;
        exchange_summarise(x, "ERROR INDICATION: %s",
                           ap_has(pdu, AP_CAUSE)
                               ? ap_cause_name(protocol, pdu->value[AP_CAUSE].number)
                               : "no cause");
    } else if (in->status == AP_UNDECODABLE) {
        found_undecodable(&x->findings, pdu, x->request);
        exchange_summarise(x, "%zu undecodable octets", x->request.size);
        exchange_error(x, in, protocol->causes[AP_UNDECODABLE]);
    } else if (!message) { /* 10.3.4.1 */
        found_unknown_procedure(&x->findings, pdu);
        exchange_summarise(x, "unknown procedure %u", pdu->procedure);
        if (pdu->criticality != AP_IGNORE)
            exchange_error(x, in,
                           protocol->causes[pdu->criticality == AP_REJECT ? AP_REJECTED : AP_OK]);
    } else {
        exchange_summarise(x, "%s", message->name);
        return true;
    }
    return false;
}

/* A write that its procedure will refuse still shows the faults that the next attempt would meet,
 * unless it lacks an IE: then its message is not known. */
static void check_refused_write(struct exchange *x, const struct ap_pdu *pdu)
{
    if (pdu->flaws[AP_MISSING_IE].count)
        return;
    struct request request = {.interface = x->interface};
    message_from_pdu(&request.message, pdu);
    check_write_pdu(&request.findings, pdu, &request.message);
    check_message(&request);
    findings_merge(&x->findings, &request.findings);
    findings_free(&request.findings);
}

struct decoded *exchange_open(struct exchange *x, const struct ap_protocol *protocol)
{
    struct decoded *in = ap_decode_new(protocol, x->request);
    if (!screen(x, in)) {
        free(in);
        return NULL;
    }
    x->has_message = ap_has(&in->pdu, AP_MESSAGE_ID);
    x->message_id = (uint16_t)in->pdu.value[AP_MESSAGE_ID].number;
    x->serial = (uint16_t)in->pdu.value[serial_field(&in->pdu)].number;
    if (is_warning_request(&in->pdu)) {
        check_syntax(&x->findings, &in->pdu);
        check_area_lists(&x->findings, &in->pdu);
    }
    if (is_write_request(&in->pdu) && in->status != AP_OK)
        check_refused_write(x, &in->pdu);
    return in;
}

void answer_start(struct ap_pdu *out, const struct decoded *in, enum ap_kind kind)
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

void request_start(const struct core *core, const struct exchange *x, const struct ap_pdu *pdu,
                   enum operation operation, struct request *request)
{
    request_init(request, core->network, operation);
    request->interface = x->interface;
    request->peer = x->peer;
    request->arrival_us = x->arrival_us;
    request->arrival_unix_us = x->arrival_unix_us;
    request->message = (struct message){.id = x->message_id, .serial = x->serial};
    /* What exchange_open() found belongs on the warning too. */
    findings_merge(&request->findings, &x->findings);
    if (x->interface == INTERFACE_SABP)
        check_service_areas(&request->findings, core->network, pdu);
    if (operation != OPERATION_WRITE)
        return;
    message_from_pdu(&request->message, pdu);
    check_write_pdu(&request->findings, pdu, &request->message);
    request->has_old_serial = ap_has(pdu, AP_OLD_SERIAL);
    request->old_serial = (uint16_t)pdu->value[AP_OLD_SERIAL].number;
}

void exchange_note_outcome(struct exchange *x, const struct request *request)
{
    findings_merge(&x->findings, &request->findings);
    x->warning_id =
        request->warning ? request->warning->id : MAX(request->concerned_id, x->warning_id);
    const char *separator = ": ";
    for (enum cell_result result = 0; result < RESULTS; result++) {
        if (!request->results[result])
            continue;
        /* An LTE kill goes to every cell, so most having nothing to stop is normal. */
        x->trouble |=
            !result_ok(result) && (result != RESULT_NOT_FOUND || x->interface == INTERFACE_SABP);
        exchange_summarise(x, "%s%zu %s", separator, request->results[result],
                           result_names[result]);
        separator = ", ";
    }
    size_t texts_refused = 0;
    for (size_t i = 0; i < request->count; i++)
        texts_refused += request->items[i].text_refusal != RESULT_DONE;
    x->trouble |= texts_refused > 0;
    if (texts_refused)
        exchange_summarise(x, "; %zu took the primary notification alone", texts_refused);
    if (!request->count)
        exchange_summarise(x, ": no cell is in the area");
}

void request_refuse(struct exchange *x, struct request *request)
{
    if (request->operation == OPERATION_WRITE)
        check_message(request);
    findings_merge(&x->findings, &request->findings);
}

void request_run(const struct core *core, struct exchange *x, struct request *request)
{
    core->submit(core->user, request);
    exchange_note_outcome(x, request);
}
