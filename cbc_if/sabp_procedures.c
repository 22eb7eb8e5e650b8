/* The RNC's side of SABP's requests, TS 25.419 clause 8. */
#include "cbc_if/exchange.h"

#include "proto/core/sabp.h"

static const uint8_t causes[RESULTS] = {
    [RESULT_UNKNOWN_AREA] = SABP_SAI_NOT_VALID,
    [RESULT_CELL_DOWN] = SABP_NOT_OPERATIONAL,
    [RESULT_NO_CTCH] = SABP_NOT_SUPPORTED,
    [RESULT_NO_CAPACITY] = SABP_CAPACITY_EXCEEDED,
    [RESULT_TOO_MANY] = SABP_MEMORY_EXCEEDED,
    [RESULT_TOO_LONG] = SABP_PARAMETER_VALUE_INVALID,
    [RESULT_KEY_IN_USE] = SABP_REFERENCE_ALREADY_USED,
    [RESULT_NOT_FOUND] = SABP_MESSAGE_NOT_IDENTIFIED,
    [RESULT_NOTHING_TO_SEND] = SABP_PARAMETER_VALUE_INVALID,
};

static const struct procedure_row {
    enum sabp_procedure procedure;
    enum operation operation;
    enum ap_field successes; /* the list of the areas that did as asked */
} procedures[] = {
    {SABP_WRITE_REPLACE, OPERATION_WRITE, AP_COMPLETED},
    {SABP_KILL, OPERATION_KILL, AP_COMPLETED},
    {SABP_LOAD_QUERY, OPERATION_LOAD, AP_LOAD},
    {SABP_STATUS_QUERY, OPERATION_STATUS, AP_COMPLETED},
    {SABP_RESET, OPERATION_RESET, AP_AREAS},
};

static struct ap_item success_item(const struct request_item *item, enum operation operation)
{
    uint32_t most = operation == OPERATION_LOAD ? SABP_BANDWIDTH_MAX_BPS : UINT16_MAX;
    return (struct ap_item){.area = item->area,
                            .number = MIN(item->count, most),
                            .info = item->count_unknown  ? AP_COUNT_UNKNOWN
                                    : item->count > most ? AP_COUNT_OVERFLOW
                                                         : AP_COUNT_EXACT};
}

static void carry_out(const struct core *core, struct exchange *x, const struct decoded *in,
                      const struct procedure_row *row)
{
    const struct ap_value *areas = &in->pdu.value[AP_AREAS];
    struct request request;
    request_start(core, x, &in->pdu, row->operation, &request);
    for (size_t i = 0; i < areas->count; i++)
        if (!request_add_area(&request, areas->items[i].area, RAT_UMTS))
            request_add(&request, NULL, areas->items[i].area);
    request_run(core, x, &request);

    struct ap_item *done = new_zeroed(2 * request.count, sizeof *done),
                   *failed = done + request.count;
    size_t done_count = 0, failed_count = 0;
    for (const struct request_item *item = request.items; item < request.items + request.count;
         item++) {
        if (item->same_as != NO_ITEM) /* an area listed twice is served, and answered, once */
            continue;
        /* TS 23.041 9.2.2: a replace whose kill succeeded and whose write failed is in both. */
        if (result_ok(item->result) || item->old_stopped)
            done[done_count++] = success_item(item, row->operation);
        if (!result_ok(item->result))
            failed[failed_count++] =
                (struct ap_item){.area = item->area, .number = causes[item->result]};
    }
    struct ap_pdu out;
    answer_start(&out, in, failed_count ? AP_FAILURE : AP_SUCCESS);
    ap_set_list(&out, row->successes, done, done_count);
    ap_set_list(&out, AP_FAILED, failed, failed_count);
    exchange_answer(x, &out);
    free(done);
    request_free(&request);
}

/* 10.3.4.2, 10.3.5, 10.3.6: a FAILURE for every area, if there is enough to build one. */
static void refuse(struct exchange *x, const struct decoded *in)
{
    const struct ap_value *areas = &in->pdu.value[AP_AREAS];
    uint32_t cause = sabp.causes[in->status];
    struct ap_pdu out;
    answer_start(&out, in, AP_FAILURE);
    for (size_t i = 0; i < areas->count; i++)
        areas->items[i].number = cause;
    ap_set_list(&out, AP_FAILED, areas->items, areas->count);
    x->trouble = true;
    if (exchange_answer(x, &out))
        exchange_summarise(x, ": FAILURE, %s", ap_cause_name(&sabp, cause));
    else
        exchange_error(x, in, cause);
}

void sabp_handle(const struct core *core, struct exchange *x)
{
    struct decoded *in = exchange_open(x, &sabp);
    if (!in)
        return;
    const struct procedure_row *row = procedures;
    while (row < procedures + COUNT(procedures) && row->procedure != in->pdu.procedure)
        row++;
    if (row == procedures + COUNT(procedures) || in->pdu.kind != AP_INITIATING)
        exchange_unexpected(x, in, SABP_WRONG_STATE);
    else if (in->status != AP_OK)
        refuse(x, in);
    else
        carry_out(core, x, in, row);
    free(in);
}
