#include "cbc_if/s1ap/procedures.h"

#include "cbc_if/faults/inject.h"
#include "cbc_if/lte/request.h"
#include "cbc_if/lte/shared_cells.h"
#include "cbc_if/procedures/errors.h"
#include "cbc_if/procedures/submit.h"
#include "cbc_if/s1ap/findings.h"
#include "proto/core/s1ap.h"
#include "sched/request/related.h"

/* 10.3.4.2: a refusal is the procedure's failure message. Few procedures have one, and the others
 * are refused with an ERROR INDICATION. */
static void refuse(struct exchange *exchange, const struct decoded_pdu *in)
{
    struct ap_pdu out;
    answer_start(&out, in, AP_FAILURE);
    ap_set(&out, AP_CAUSE)->number = fault_cause(exchange, s1ap.causes[in->status]);
    exchange->trouble = true;
    if (!exchange_answer(exchange, &out))
        answer_with_error(exchange, in, s1ap.causes[in->status]);
}

/* With `out`, unless an injected fault refuses the request. */
static void answer(struct exchange *exchange, const struct decoded_pdu *in, struct ap_pdu *out)
{
    if (fault_refuses_all(exchange))
        refuse(exchange, in);
    else
        exchange_answer(exchange, out);
}

/* Each eNB gets its own copy of a write, but none can come for an eNB that no MME has accepted. So
 * the first copy of a warning also adds the cells of those eNBs, marked as unreached. */
static void add_unreached_cells(struct request *request, struct ap_pdu *pdu)
{
    const struct network *network = request->network;
    size_t reached_count = request->count;
    if (!reached_count || related_to_join(request))
        return;
    bool *chosen_nodes = new_zeroed(network->node_count, sizeof *chosen_nodes);
    for (size_t i = 0; i < network->node_count; i++)
        chosen_nodes[i] = network->nodes[i]->without_mme;
    drop_repeated_areas(&pdu->value[AP_AREAS]);
    lte_add_cells(request, pdu, chosen_nodes);
    for (size_t i = reached_count; i < request->count; i++)
        request->items[i].unreached = true;
    free(chosen_nodes);
}

/* A copy that reaches no cell leaves no trace on a warning that a later copy starts. So the copy
 * that can start one answers for the other eNBs' cells too. */
static void check_shared_cells(struct request *request, const struct ap_pdu *pdu,
                               const struct node *node)
{
    if (!request->network->has_misnomers)
        return;
    bool can_start_warning = request->operation == OPERATION_WRITE && request->count;
    if (can_start_warning) {
        const struct warning *joined = related_to_join(request);
        can_start_warning = !joined || !joined->id;
    }
    lte_check_shared_cells(&request->findings, request->network, pdu,
                           can_start_warning ? NULL : node);
}

static void write_or_kill(const struct daemon_services *services, struct exchange *exchange,
                          struct decoded_pdu *in, struct node *node)
{
    bool is_write = in->pdu.procedure == S1AP_WRITE_REPLACE;
    struct request request;
    request_from_pdu(services, exchange, &in->pdu, lte_operation(&in->pdu, S1AP_WRITE_REPLACE),
                     &request);
    lte_add_node_cells(&request, &in->pdu, node);
    if (request.count == 0)
        s1ap_check_areas_served(&request.findings, services->network, &in->pdu);
    check_shared_cells(&request, &in->pdu, node);
    if (is_write)
        add_unreached_cells(&request, &in->pdu);
    request_submit(services, exchange, &request);

    struct ap_value cells = lte_successful_cells(&request);
    struct ap_pdu out;
    answer_start(&out, in, AP_SUCCESS);
    ap_set_list(&out, is_write ? AP_COMPLETED : AP_CANCELLED, cells.items, cells.count);
    answer(exchange, in, &out);
    free(cells.items);
    request_free(&request);
}

/* RESET concerns UE contexts, of which there are none, so warnings stay on the air (8.7.1.2.1).
 * MME CONFIGURATION UPDATE changes nothing that pwsd uses (8.7.5). */
static void acknowledge(struct exchange *exchange, const struct decoded_pdu *in)
{
    struct octets connections = in->pdu.value[AP_RESET_TYPE].octets;
    uint8_t *echo = new_copy(connections.data, connections.size);
    struct ap_pdu out;
    answer_start(&out, in, AP_SUCCESS);
    if (connections.size) {
        s1ap_acknowledge_connections(echo, connections.size);
        ap_set(&out, AP_RESET_CONNECTIONS)->octets = (struct octets){echo, connections.size};
    }
    answer(exchange, in, &out);
    free(echo);
}

static bool is_for_an_enb(const struct ap_pdu *pdu)
{
    return pdu->kind == AP_INITIATING && pdu->procedure != S1AP_SETUP &&
           pdu->procedure != S1AP_RESTART && pdu->procedure != S1AP_FAILURE;
}

void s1ap_handle(const struct daemon_services *services, struct exchange *exchange,
                 struct s1_state *state)
{
    struct decoded_pdu *in = decode_request(exchange);
    if (!in)
        return;
    uint8_t procedure = in->pdu.procedure;
    bool is_setup_outcome = procedure == S1AP_SETUP && in->pdu.kind != AP_INITIATING;
    if (is_setup_outcome && !state->set_up)
        s1ap_handle_setup_outcome(exchange, in, state);
    else if (!state->set_up || !is_for_an_enb(&in->pdu))
        handle_unexpected(exchange, in, S1AP_WRONG_STATE);
    else if (in->status != AP_OK)
        refuse(exchange, in);
    else if (procedure == S1AP_WRITE_REPLACE || procedure == S1AP_KILL)
        write_or_kill(services, exchange, in, state->node);
    else if (procedure == S1AP_RESET || procedure == S1AP_MME_CONFIGURATION_UPDATE)
        acknowledge(exchange, in);
    /* That leaves OVERLOAD START and STOP, which ask nothing of an eNB without UEs. */
    free(in);
}
