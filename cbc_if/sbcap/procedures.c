#include "cbc_if/sbcap/procedures.h"

#include "cbc_if/faults/inject.h"
#include "cbc_if/lte/request.h"
#include "cbc_if/lte/shared_cells.h"
#include "cbc_if/procedures/errors.h"
#include "cbc_if/procedures/submit.h"
#include "cbc_if/sbcap/findings.h"
#include "proto/core/sbcap.h"

/* The eNBs to which an MME would pass the request. */
struct enb_choice {
    bool *nodes;                  /* owned; whether each node is chosen, by its index */
    struct node *only;            /* the one that the Global eNB ID names, or NULL */
    struct ap_value unknown_tais; /* for the response; its items are owned */
    uint32_t cause;               /* for the response; SBCAP_ACCEPTED unless it is a refusal */
};

/* Returns one of the area's nodes, or NULL if it has none. */
static struct node *choose_nodes_in(const struct network *network, area_t area, bool *nodes)
{
    size_t count;
    const struct index_row *rows = network_area(network, area, &count);
    for (size_t i = 0; i < count; i++)
        nodes[rows[i].cell->node->index] = true;
    return count ? rows[0].cell->node : NULL;
}

static void choose_by_tais(struct enb_choice *choice, const struct network *network,
                           const struct ap_value *tais)
{
    struct ap_value *unknown = &choice->unknown_tais;
    for (size_t i = 0; i < tais->count; i++)
        if (!choose_nodes_in(network, tais->items[i].area, choice->nodes))
            unknown->items[unknown->count++] = tais->items[i];
    /* 4.3.4.3.6: if no TAI is known, the cause says so in place of the list. */
    if (unknown->count == tais->count) {
        choice->cause = SBCAP_TRACKING_AREA_NOT_VALID;
        unknown->count = 0;
    }
}

/* TS 23.041 9.1.3.4.2: the Global eNB ID, or else the List of TAIs, picks whole eNBs. */
static struct enb_choice choose_enbs(const struct network *network, const struct ap_pdu *pdu)
{
    const struct ap_value *tais = &pdu->value[AP_TAIS];
    struct enb_choice choice = {.nodes = new_zeroed(network->node_count, sizeof(bool)),
                                .unknown_tais.items = new_zeroed(tais->count, sizeof *tais->items),
                                .cause = SBCAP_ACCEPTED};
    if (sbcap_has_only_5gs_area(pdu)) {
        choice.cause = SBCAP_NOT_SUPPORTED;
    } else if (ap_has(pdu, AP_ENB)) {
        choice.only = choose_nodes_in(network, pdu->value[AP_ENB].number, choice.nodes);
        if (!choice.only)
            choice.cause = SBCAP_PARAMETER_VALUE_INVALID;
    } else if (ap_has(pdu, AP_TAIS)) {
        choose_by_tais(&choice, network, tais);
    } else {
        for (size_t i = 0; i < network->node_count; i++)
            choice.nodes[i] = network->nodes[i]->rat == RAT_LTE;
    }
    return choice;
}

/* 4.3.3C, 4.3.3D: the eNBs that were asked, and scheduled or stopped nothing. One whose node is
 * not connected is among them, as its S1 side would still answer. The other eNBs are taken out of
 * the choice, and the caller frees `items`. */
static struct ap_value empty_enbs(const struct request *request, const struct enb_choice *choice)
{
    const struct network *network = request->network;
    size_t first = choice->only ? choice->only->index : 0;
    size_t end = choice->only ? first + 1 : network->node_count;
    struct ap_value list = {.items = new_zeroed(end - first, sizeof *list.items)};
    for (size_t i = 0; i < request->count; i++)
        if (result_ok(request->items[i].result))
            choice->nodes[request->items[i].cell->node->index] = false;
    for (size_t i = first; i < end; i++)
        if (choice->nodes[i])
            list.items[list.count++].area = cell_enb(&network->nodes[i]->cells[0]->config);
    return list;
}

/* Moves up to `most` items from the front of `list` into the PDU. */
static void move_items(struct ap_pdu *out, enum ap_field field, struct ap_value *list, size_t most)
{
    size_t count = MIN(list->count, most);
    ap_set_list(out, field, list->items, count);
    list->items += count;
    list->count -= count;
}

/* An MME may report its eNBs in as many indications as it likes, so long lists are split. */
static void add_warning_indications(size_t cells_max, struct exchange *exchange,
                                    const struct decoded_pdu *in, const struct request *request,
                                    const struct enb_choice *choice)
{
    bool is_write = request->operation == OPERATION_WRITE;
    const struct ap_value cells = lte_successful_cells(request);
    const struct ap_value enbs = empty_enbs(request, choice);
    struct ap_value cells_left = cells, enbs_left = enbs;
    do {
        struct ap_pdu out;
        answer_start(&out, in, AP_INITIATING);
        out.procedure = is_write ? SBCAP_WRITE_REPLACE_INDICATION : SBCAP_STOP_INDICATION;
        size_t room_for_enbs = cells_max - MIN(cells_max, cells_left.count);
        move_items(&out, is_write ? AP_COMPLETED : AP_CANCELLED, &cells_left, cells_max);
        move_items(&out, AP_EMPTY_ENBS, &enbs_left, MIN(room_for_enbs, SBCAP_EMPTY_ENBS_MAX));
        exchange_answer(exchange, &out);
    } while (cells_left.count || enbs_left.count);
    free(cells.items);
    free(enbs.items);
}

/* Those that are unknown indeed, and those that a fault rule orders. The caller frees `items`. */
static struct ap_value all_unknown_tais(const struct exchange *exchange, struct ap_value unknown)
{
    const struct fault_rule *refusal = fault_refusal(exchange);
    struct area_set ordered = refusal ? refusal->unknown_tais : (struct area_set){0};
    struct ap_value all = {.items = new_zeroed(ordered.count + unknown.count, sizeof *all.items)};
    for (size_t i = 0; i < ordered.count; i++)
        all.items[all.count++].area = ordered.areas[i];
    for (size_t i = 0; i < unknown.count; i++)
        all.items[all.count++] = unknown.items[i];
    drop_repeated_areas(&all);
    all.count = MIN(all.count, AP_LIST_MAX);
    return all;
}

/* 4.3.3.3: a refusal is a response too. */
static void respond(struct exchange *exchange, const struct decoded_pdu *in, uint32_t cause,
                    struct ap_value unknown_tais)
{
    struct ap_pdu out;
    answer_start(&out, in, AP_SUCCESS);
    ap_set(&out, AP_CAUSE)->number = cause;
    struct ap_value tais = all_unknown_tais(exchange, unknown_tais);
    ap_set_list(&out, AP_UNKNOWN_TAIS, tais.items, tais.count);
    exchange->trouble |= cause != SBCAP_ACCEPTED;
    if (!exchange_answer(exchange, &out))
        answer_with_error(exchange, in, cause);
    else if (cause != SBCAP_ACCEPTED)
        exchange_summarise(exchange, ": refused, %s", ap_cause_name(&sbcap, cause));
    free(tais.items);
}

/* 4.3.3E.2: a reload is to name the eNB that restarted. */
static void check_reload(struct exchange *exchange, const struct request *request,
                         const struct ap_pdu *pdu)
{
    if (!request->is_reload || ap_has(pdu, AP_ENB))
        return;
    findings_add(&exchange->findings, FINDING_RELOAD_WITHOUT_ENB,
                 "This reloads identifier %u with serial number 0x%04X after a restart, but lacks "
                 "the Global eNB ID (IE 28) of the PWS Restart Indication. An MME needs it to pass "
                 "the reload to that eNB alone.",
                 request->message.id, request->message.serial);
    findings_merge(&request->warning->findings, &exchange->findings);
}

static void carry_out(const struct daemon_services *services, struct exchange *exchange,
                      struct decoded_pdu *in, size_t indication_cells)
{
    const struct ap_pdu *pdu = &in->pdu;
    drop_repeated_areas(&in->pdu.value[AP_TAIS]);
    drop_repeated_areas(&in->pdu.value[AP_AREAS]);
    struct enb_choice choice = choose_enbs(services->network, pdu);
    struct request request;
    request_from_pdu(services, exchange, pdu, lte_operation(pdu, SBCAP_WRITE_REPLACE), &request);
    sbcap_check_areas_served(&request.findings, services->network, pdu, choice.nodes);
    lte_check_shared_cells(&request.findings, services->network, pdu, choice.only);
    if (choice.cause == SBCAP_ACCEPTED) {
        /* After a mass restart a request comes for each eNB, so each must be cheap. */
        if (choice.only)
            lte_add_node_cells(&request, pdu, choice.only);
        else
            lte_add_cells(&request, pdu, choice.nodes);
        request_submit(services, exchange, &request);
        check_reload(exchange, &request, pdu);
    } else {
        request_refuse(exchange, &request);
    }
    bool no_cell_had_room = request.results[RESULT_TOO_MANY] && !request.warning;
    if (no_cell_had_room)
        choice.cause = SBCAP_MEMORY_EXCEEDED;
    choice.cause = fault_cause(exchange, choice.cause);
    respond(exchange, in, choice.cause, choice.unknown_tais);
    if (choice.cause == SBCAP_ACCEPTED && ap_has(pdu, AP_SEND_INDICATION))
        add_warning_indications(indication_cells, exchange, in, &request, &choice);
    request_free(&request);
    free(choice.nodes);
    free(choice.unknown_tais.items);
}

static bool is_for_an_mme(const struct ap_pdu *pdu)
{
    return pdu->kind == AP_INITIATING &&
           (pdu->procedure == SBCAP_WRITE_REPLACE || pdu->procedure == SBCAP_STOP);
}

void sbcap_handle(const struct daemon_services *services, struct exchange *exchange,
                  size_t indication_cells)
{
    struct decoded_pdu *in = decode_request(exchange);
    if (!in)
        return;
    if (!is_for_an_mme(&in->pdu))
        handle_unexpected(exchange, in, SBCAP_WRONG_STATE);
    else if (in->status != AP_OK)
        respond(exchange, in, fault_cause(exchange, sbcap.causes[in->status]),
                (struct ap_value){0});
    else
        carry_out(services, exchange, in, indication_cells);
    free(in);
}
