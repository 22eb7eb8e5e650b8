#include "cbc_if/exchange.h"

#include <stdarg.h>
#include <stdio.h>

void exchange_add_answer(struct exchange *exchange, struct octets encoded)
{
    exchange->answers = grow(exchange->answers, &exchange->answer_capacity,
                             exchange->answer_count + 1, sizeof *exchange->answers);
    exchange->answers[exchange->answer_count++] = encoded;
}

void exchange_keep_answers(struct exchange *exchange, size_t count)
{
    while (exchange->answer_count > count)
        free((void *)exchange->answers[--exchange->answer_count].data);
}

static void add_diagnostics(struct ap_pdu *pdu, const struct ap_diagnostics *added)
{
    struct ap_diagnostics *diagnostics = &pdu->diagnostics;
    for (size_t i = 0; i < added->count && diagnostics->count < AP_ERRORS_MAX; i++) {
        ap_set(pdu, AP_DIAGNOSTICS);
        diagnostics->errors[diagnostics->count++] = added->errors[i];
    }
}

bool exchange_answer(struct exchange *exchange, struct ap_pdu *pdu)
{
    if (exchange->injection.rule)
        add_diagnostics(pdu, &exchange->injection.rule->diagnostics);
    struct octets encoded = ap_encode_new(pdu);
    if (!encoded.size) {
        free((void *)encoded.data);
        return false;
    }
    exchange_add_answer(exchange, encoded);
    return true;
}

void exchange_summarise(struct exchange *exchange, const char *format, ...)
{
    size_t used = strlen(exchange->summary);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(exchange->summary + used, sizeof exchange->summary - used, format, arguments);
    va_end(arguments);
}

static bool is_trouble(enum cell_result result, enum interface interface)
{
    /* An LTE kill goes to every cell, so it is normal that most have nothing to stop. */
    if (result == RESULT_NOT_FOUND)
        return interface == INTERFACE_SABP;
    return !result_ok(result);
}

static void note_results(struct exchange *exchange, const struct request *request)
{
    const char *separator = ": ";
    for (enum cell_result result = 0; result < RESULTS; result++) {
        if (!request->results[result])
            continue;
        exchange->trouble |= is_trouble(result, exchange->interface);
        exchange_summarise(exchange, "%s%zu %s", separator, request->results[result],
                           result_names[result]);
        separator = ", ";
    }
}

static void note_refused_texts(struct exchange *exchange, const struct request *request)
{
    size_t refused = 0;
    for (size_t i = 0; i < request->count; i++)
        refused += request->items[i].text_refusal != RESULT_DONE;
    if (!refused)
        return;
    exchange->trouble = true;
    exchange_summarise(exchange, "; %zu took the primary notification alone", refused);
}

void exchange_note_outcome(struct exchange *exchange, const struct request *request)
{
    findings_merge(&exchange->findings, &request->findings);
    exchange->warning_id =
        request->warning ? request->warning->id : MAX(request->concerned_id, exchange->warning_id);
    note_results(exchange, request);
    note_refused_texts(exchange, request);
    if (!request->count)
        exchange_summarise(exchange, ": no cell is in the area");
}

void exchange_free(struct exchange *exchange)
{
    exchange_keep_answers(exchange, 0);
    free(exchange->answers);
    findings_free(&exchange->findings);
}
