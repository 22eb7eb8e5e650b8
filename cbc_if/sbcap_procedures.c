/* The MME's side of SBc-AP's requests, TS 29.168 4.3.3. */
#include "cbc_if/exchange.h"

#include "cbc_if/area_findings.h"
#include "proto/core/sbcap.h"

struct choice {
    bool *nodes;       /* by index */
    struct node *only; /* if the Global eNB ID has picked it */
    struct ap_value unknown_tais;
    uint32_t cause;
};

static bool choose_nodes_in(const struct network *network, area_t area, bool *nodes)
{
    size_t count;
    const struct index_row *rows = network_area(network, area, &count);
    for (size_t i = 0; i < count; i++)
        nodes[rows[i].cell->node->index] = true;
    return count > 0;
}

/* TS 23.041 9.1.3.4.2: the Global eNB ID, or else the List of TAIs, picks whole eNBs. */
static struct choice choose_nodes(const struct network *network, const struct ap_pdu *pdu)
{
    const struct ap_value *tais = &pdu->value[AP_TAIS];
    struct choice choice = {.nodes = new_zeroed(network->node_count, sizeof(bool)),
                            .unknown_tais.items = new_zeroed(tais->count, sizeof *tais->items)};
    if (has_only_5gs_area(pdu)) {
        choice.cause = SBCAP_NOT_SUPPORTED;
    } else if (ap_has(pdu, AP_ENB)) {
        size_t count;
        const struct index_row *rows = network_area(network, pdu->value[AP_ENB].number, &count);
        if (choose_nodes_in(network, pdu->value[AP_ENB].number, choice.nodes))
            choice.only = rows->cell->node;
        else
            choice.cause = SBCAP_PARAMETER_VALUE_INVALID;
    } else if (ap_has(pdu, AP_TAIS)) {
        for (size_t i = 0; i < tais->count; i++)
            if (!choose_nodes_in(network, tais->items[i].area, choice.nodes))
                choice.unknown_tais.items[choice.unknown_tais.count++] = tais->items[i];
        if (choice.unknown_tais.count == tais->count) { /* 4.3.4.3.6 */
            choice.cause = SBCAP_TRACKING_AREA_NOT_VALID;
            choice.unknown_tais.count = 0;
        }
    } else {
        for (size_t i = 0; i < network->node_count; i++)
            choice.nodes[i] = network->nodes[i]->rat == RAT_LTE;
    }
    return choice;
}

/* 4.3.3C, 4.3.3D: the eNBs that were asked, and scheduled or stopped nothing. One whose node is
 * not connected is among them, as its S1 side would still answer. */
static struct ap_value empty_enbs(const struct request *request, const struct choice *choice)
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
static void take(struct ap_pdu *out, enum ap_field field, struct ap_value *list, size_t most)
{
    size_t count = MIN(list->count, most);
    ap_set_list(out, field, list->items, count);
    list->items += count;
    list->count -= count;
}

/* An MME may report its eNBs in as many indications as it likes, so long lists are split. */
static void indicate(const struct core *core, struct exchange *x, const struct decoded *in,
                     const struct request *request, const struct choice *choice)
{
    bool write = request->operation == OPERATION_WRITE;
    const struct ap_value cells = lte_results(request);
    const struct ap_value enbs = empty_enbs(request, choice);
    struct ap_value cells_left = cells, enbs_left = enbs;
    do {
        struct ap_pdu out;
        answer_start(&out, in, AP_INITIATING);
        out.procedure = write ? SBCAP_WRITE_REPLACE_INDICATION : SBCAP_STOP_INDICATION;
        size_t room = core->indication_cells - MIN(core->indication_cells, cells_left.count);
        take(&out, write ? AP_COMPLETED : AP_CANCELLED, &cells_left, core->indication_cells);
        take(&out, AP_EMPTY_ENBS, &enbs_left, MIN(room, SBCAP_EMPTY_ENBS_MAX));
        exchange_answer(x, &out);
    } while (cells_left.count || enbs_left.count);
    free(cells.items);
    free(enbs.items);
}

/* 4.3.3.3: a refusal is a response too. */
static void respond(struct exchange *x, const struct decoded *in, uint32_t cause,
                    struct ap_value unknown_tais)
{
    struct ap_pdu out;
    answer_start(&out, in, AP_SUCCESS);
    ap_set(&out, AP_CAUSE)->number = cause;
    ap_set_list(&out, AP_UNKNOWN_TAIS, unknown_tais.items, unknown_tais.count);
    x->trouble |= cause != SBCAP_ACCEPTED;
    if (!exchange_answer(x, &out))
        exchange_error(x, in, cause);
    else if (cause != SBCAP_ACCEPTED)
        exchange_summarise(x, ": refused, %s", ap_cause_name(&sbcap, cause));
}

/* 4.3.3E.2 */
static void check_reload(struct exchange *x, const struct request *request,
                         const struct ap_pdu *pdu)
{
    if (!request->is_reload || ap_has(pdu, AP_ENB))
        return;
    findings_add(&x->findings, FINDING_RELOAD_WITHOUT_ENB,
                 "This reloads identifier %u with serial number 0x%04X after a restart, but lacks "
                 "the Global eNB ID (IE 28) of the PWS Restart Indication. An MME needs it to pass "
                 "the reload to that eNB alone.",
                 request->message.id, request->message.serial);
    findings_merge(&request->warning->findings, &x->findings);
}

static void carry_out(const struct core *core, struct exchange *x, struct decoded *in)
{
    const struct ap_pdu *pdu = &in->pdu;
    drop_repeated_areas(&in->pdu.value[AP_TAIS]);
    drop_repeated_areas(&in->pdu.value[AP_AREAS]);
    struct choice choice = choose_nodes(core->network, pdu);
    struct request request;
    request_start(core, x, pdu,
                  pdu->procedure == SBCAP_WRITE_REPLACE ? OPERATION_WRITE
                  : ap_has(pdu, AP_ALL)                 ? OPERATION_RESET
                                                        : OPERATION_KILL,
                  &request);
    check_sbcap_areas(&request.findings, core->network, pdu, choice.nodes);
    if (choice.cause == SBCAP_ACCEPTED) {
        /* After a mass restart there is one such request for each eNB. */
        if (choice.only)
            lte_add_node_cells(&request, pdu, choice.only);
        else
            lte_add_cells(&request, pdu, choice.nodes);
        request_run(core, x, &request);
        check_reload(x, &request, pdu);
    } else {
        request_refuse(x, &request);
    }
    if (request.results[RESULT_TOO_MANY] && !request.warning)
        choice.cause = SBCAP_MEMORY_EXCEEDED;
    respond(x, in, choice.cause, choice.unknown_tais);
    if (choice.cause == SBCAP_ACCEPTED && ap_has(pdu, AP_SEND_INDICATION))
        indicate(core, x, in, &request, &choice);
    request_free(&request);
    free(choice.nodes);
    free(choice.unknown_tais.items);
}

void sbcap_handle(const struct core *core, struct exchange *x)
{
    struct decoded *in = exchange_open(x, &sbcap);
    if (!in)
        return;
    if (in->pdu.kind != AP_INITIATING || in->pdu.procedure > SBCAP_STOP)
        exchange_unexpected(x, in, SBCAP_WRONG_STATE);
    else if (in->status != AP_OK)
        respond(x, in, sbcap.causes[in->status], (struct ap_value){0});
    else
        carry_out(core, x, in);
    free(in);
}
