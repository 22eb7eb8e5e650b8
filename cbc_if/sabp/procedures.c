#include "cbc_if/sabp/procedures.h"

#include "cbc_if/faults/inject.h"
#include "cbc_if/procedures/errors.h"
#include "cbc_if/procedures/submit.h"
#include "cbc_if/sabp/findings.h"
#include "proto/core/sabp.h"
#include "sched/sharing.h"

static const uint8_t failure_causes[RESULTS] = {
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
    enum ap_field success_list; /* the list of the areas that did as asked */
} procedures[] = {
    {SABP_WRITE_REPLACE, OPERATION_WRITE, AP_COMPLETED},
    {SABP_KILL, OPERATION_KILL, AP_COMPLETED},
    {SABP_LOAD_QUERY, OPERATION_LOAD, AP_LOAD},
    {SABP_STATUS_QUERY, OPERATION_STATUS, AP_COMPLETED},
    {SABP_RESET, OPERATION_RESET, AP_AREAS},
};

/* NULL for a procedure that a CBC does not start. */
static const struct procedure_row *find_procedure(uint8_t procedure)
{
    for (size_t i = 0; i < COUNT(procedures); i++)
        if (procedures[i].procedure == procedure)
            return &procedures[i];
    return NULL;
}

/* The item's count is a bandwidth for a load query, and otherwise a number of broadcasts. */
static struct ap_item success_item(const struct request_item *item, enum operation operation)
{
    uint32_t most = operation == OPERATION_LOAD ? SABP_BANDWIDTH_MAX_BPS : UINT16_MAX;
    enum ap_count_info info = AP_COUNT_EXACT;
    if (item->count_unknown)
        info = AP_COUNT_UNKNOWN;
    else if (item->count > most)
        info = AP_COUNT_OVERFLOW;
    return (struct ap_item){.area = item->area, .number = MIN(item->count, most), .info = info};
}

/* An SAI that is listed twice is answered once, but a shared cell is answered under each of its
 * SAIs that is listed. `answered_plmns` has a set for each cell, at the index of its first item. */
static bool is_first_mention(const struct request *request, size_t index, uint8_t *answered_plmns)
{
    const struct request_item *item = &request->items[index];
    if (!item->cell)
        return true;
    uint8_t *answered = &answered_plmns[item->same_as == NO_ITEM ? index : item->same_as];
    uint8_t plmn_bit =
        (uint8_t)(1U << cell_plmn_position(&item->cell->config, area_plmn(item->area)));
    bool is_first = !(*answered & plmn_bit);
    *answered |= plmn_bit;
    return is_first;
}

static uint32_t failure_cause(const struct exchange *exchange, const struct request_item *item)
{
    const struct fault_rule *refusal = fault_refusal(exchange);
    return refusal && item->is_faulted ? refusal->causes[INTERFACE_SABP]
                                       : failure_causes[item->result];
}

/* The answer is a FAILURE if any area failed, and otherwise a COMPLETE. */
static void answer(struct exchange *exchange, const struct decoded_pdu *in,
                   const struct procedure_row *row, const struct request *request)
{
    struct ap_item *done = new_zeroed(2 * request->count, sizeof *done);
    struct ap_item *failed = done + request->count;
    uint8_t *answered_plmns = new_zeroed(request->count, sizeof *answered_plmns);
    size_t done_count = 0, failed_count = 0;
    for (size_t i = 0; i < request->count; i++) {
        const struct request_item *item = &request->items[i];
        if (!is_first_mention(request, i, answered_plmns))
            continue;
        /* TS 23.041 9.2.2: a replace whose kill succeeded and whose write failed is in both. */
        if (result_ok(item->result) || item->old_stopped)
            done[done_count++] = success_item(item, row->operation);
        if (!result_ok(item->result))
            failed[failed_count++] =
                (struct ap_item){.area = item->area, .number = failure_cause(exchange, item)};
    }
    struct ap_pdu out;
    answer_start(&out, in, failed_count ? AP_FAILURE : AP_SUCCESS);
    ap_set_list(&out, row->success_list, done, done_count);
    ap_set_list(&out, AP_FAILED, failed, failed_count);
    exchange_answer(exchange, &out);
    free(answered_plmns);
    free(done);
}

static void carry_out(const struct daemon_services *services, struct exchange *exchange,
                      const struct decoded_pdu *in, const struct procedure_row *row)
{
    const struct ap_value *areas = &in->pdu.value[AP_AREAS];
    sabp_check_areas_served(&exchange->findings, services->network, &in->pdu);
    struct request request;
    request_from_pdu(services, exchange, &in->pdu, row->operation, &request);
    for (size_t i = 0; i < areas->count; i++)
        if (!request_add_area(&request, areas->items[i].area, RAT_UMTS))
            request_add(&request, NULL, areas->items[i].area);
    request_submit(services, exchange, &request);
    answer(exchange, in, row, &request);
    request_free(&request);
}

/* 10.3.4.2, 10.3.5, 10.3.6: a FAILURE for every area, if there is enough to build one. */
static void refuse(struct exchange *exchange, const struct decoded_pdu *in)
{
    const struct ap_value *areas = &in->pdu.value[AP_AREAS];
    uint32_t cause = fault_cause(exchange, sabp.causes[in->status]);
    struct ap_pdu out;
    answer_start(&out, in, AP_FAILURE);
    for (size_t i = 0; i < areas->count; i++)
        areas->items[i].number = cause;
    ap_set_list(&out, AP_FAILED, areas->items, areas->count);
    exchange->trouble = true;
    if (exchange_answer(exchange, &out))
        exchange_summarise(exchange, ": FAILURE, %s", ap_cause_name(&sabp, cause));
    else
        answer_with_error(exchange, in, cause);
}

void sabp_handle(const struct daemon_services *services, struct exchange *exchange)
{
    struct decoded_pdu *in = decode_request(exchange);
    if (!in)
        return;
    const struct procedure_row *row = find_procedure(in->pdu.procedure);
    if (!row || in->pdu.kind != AP_INITIATING)
        handle_unexpected(exchange, in, SABP_WRONG_STATE);
    else if (in->status != AP_OK)
        refuse(exchange, in);
    else
        carry_out(services, exchange, in, row);
    free(in);
}
