/* The eNB's side of S1AP, TS 36.413 8.7 and 8.12. */
#include "cbc_if/exchange.h"

#include <ctype.h>

#include "cbc_if/area_findings.h"
#include "proto/core/s1ap.h"
#include "sched/related.h"

#define DEFAULT_WAIT_S 5

void s1ap_setup_request(struct exchange *x, const struct node *node)
{
    struct ap_item tais[NODE_CELLS_MAX];
    size_t count = 0;
    uint32_t shortest_ms = UINT32_MAX;
    for (size_t i = 0; i < node->cell_count; i++) {
        const struct cell *cell = node->cells[i];
        size_t at = 0;
        while (at < count && tais[at].area != cell->config.tai)
            at++;
        tais[at] = (struct ap_item){.area = cell->config.tai};
        count = MAX(count, at + 1);
        shortest_ms = MIN(shortest_ms, cell->radio->profile.paging_cycle_ms);
    }
    uint8_t name[NAME_SIZE]; /* a PrintableString */
    size_t size = strlen(node->name);
    for (size_t i = 0; i < size; i++) {
        uint8_t c = (uint8_t)node->name[i];
        name[i] = c < 0x80 && (isalnum(c) || strchr(" '()+,./:=?", c)) ? c : '-';
    }
    struct ap_pdu out;
    ap_start(&out, &s1ap, AP_INITIATING, S1AP_SETUP);
    ap_set(&out, AP_ENB)->number = cell_enb(&node->cells[0]->config);
    ap_set(&out, AP_NAME)->octets = (struct octets){name, size};
    ap_set_list(&out, AP_TAIS, tais, count);
    ap_set(&out, AP_PAGING_DRX)->number = (uint64_t)__builtin_ctz(shortest_ms / 320);
    exchange_answer(x, &out);
    exchange_summarise(x, "S1 SETUP REQUEST");
}

/* 8.7.3. A response that has to be rejected is a failure too (10.3.4.2). */
static void take_setup_outcome(struct exchange *x, const struct decoded *in, struct s1_state *state)
{
    const struct ap_pdu *pdu = &in->pdu;
    state->set_up = pdu->kind == AP_SUCCESS && in->status == AP_OK;
    x->trouble = state->refused = !state->set_up;
    state->cause = NULL;
    if (state->set_up && pdu->faults.count)
        exchange_error(x, in, S1AP_ABSTRACT_SYNTAX_NOTIFY);
    if (state->set_up)
        return;
    state->wait_s = ap_has(pdu, AP_TIME_TO_WAIT)
                        ? s1ap_time_to_wait_s(pdu->value[AP_TIME_TO_WAIT].number)
                        : DEFAULT_WAIT_S;
    uint64_t cause = ap_has(pdu, AP_CAUSE) ? pdu->value[AP_CAUSE].number : s1ap.causes[in->status];
    state->cause = ap_cause_name(&s1ap, cause);
    exchange_summarise(x, ": %s; trying again in %u s", state->cause, state->wait_s);
}

/* No copy can come for an eNB that no MME has accepted, so the first copy speaks for its cells. */
static void add_unreached_cells(struct request *request, struct ap_pdu *pdu)
{
    const struct network *network = request->network;
    size_t reached = request->count;
    if (!reached || related_to_join(request))
        return;
    bool *chosen = new_zeroed(network->node_count, sizeof *chosen);
    for (size_t i = 0; i < network->node_count; i++)
        chosen[i] = network->nodes[i]->without_mme;
    drop_repeated_areas(&pdu->value[AP_AREAS]);
    lte_add_cells(request, pdu, chosen);
    for (size_t i = reached; i < request->count; i++)
        request->items[i].unreached = true;
    free(chosen);
}

static void write_or_kill(const struct core *core, struct exchange *x, struct decoded *in,
                          struct node *node)
{
    bool write = in->pdu.procedure == S1AP_WRITE_REPLACE;
    struct request request;
    request_start(core, x, &in->pdu,
                  write                      ? OPERATION_WRITE
                  : ap_has(&in->pdu, AP_ALL) ? OPERATION_RESET
                                             : OPERATION_KILL,
                  &request);
    lte_add_node_cells(&request, &in->pdu, node);
    if (request.count == 0)
        check_s1ap_areas(&request.findings, core->network, &in->pdu);
    if (write)
        add_unreached_cells(&request, &in->pdu);
    request_run(core, x, &request);

    struct ap_value cells = lte_results(&request);
    struct ap_pdu out;
    answer_start(&out, in, AP_SUCCESS);
    ap_set_list(&out, write ? AP_COMPLETED : AP_CANCELLED, cells.items, cells.count);
    exchange_answer(x, &out);
    free(cells.items);
    request_free(&request);
}

/* RESET concerns UE contexts, of which there are none, so warnings stay on the air (8.7.1.2.1).
 * MME CONFIGURATION UPDATE changes nothing that we use (8.7.5). */
static void acknowledge(struct exchange *x, const struct decoded *in)
{
    struct octets connections = in->pdu.value[AP_RESET_TYPE].octets;
    uint8_t *echo = new_copy(connections.data, connections.size);
    struct ap_pdu out;
    answer_start(&out, in, AP_SUCCESS);
    if (connections.size) {
        s1ap_acknowledge_connections(echo, connections.size);
        ap_set(&out, AP_RESET_CONNECTIONS)->octets = (struct octets){echo, connections.size};
    }
    exchange_answer(x, &out);
    free(echo);
}

/* 10.3.4.2: with the procedure's failure message, which few have. */
static void refuse(struct exchange *x, const struct decoded *in)
{
    struct ap_pdu out;
    answer_start(&out, in, AP_FAILURE);
    ap_set(&out, AP_CAUSE)->number = s1ap.causes[in->status];
    x->trouble = true;
    if (!exchange_answer(x, &out))
        exchange_error(x, in, s1ap.causes[in->status]);
}

static bool is_for_an_enb(const struct ap_pdu *pdu)
{
    return pdu->kind == AP_INITIATING && pdu->procedure != S1AP_SETUP &&
           pdu->procedure != S1AP_RESTART && pdu->procedure != S1AP_FAILURE;
}

void s1ap_handle(const struct core *core, struct exchange *x, struct s1_state *state)
{
    struct decoded *in = exchange_open(x, &s1ap);
    if (!in)
        return;
    uint8_t procedure = in->pdu.procedure;
    if (procedure == S1AP_SETUP && in->pdu.kind != AP_INITIATING && !state->set_up)
        take_setup_outcome(x, in, state);
    else if (!state->set_up || !is_for_an_enb(&in->pdu))
        exchange_unexpected(x, in, S1AP_WRONG_STATE);
    else if (in->status != AP_OK)
        refuse(x, in);
    else if (procedure == S1AP_WRITE_REPLACE || procedure == S1AP_KILL)
        write_or_kill(core, x, in, state->node);
    else if (procedure == S1AP_RESET || procedure == S1AP_MME_CONFIGURATION_UPDATE)
        acknowledge(x, in);
    /* That leaves OVERLOAD START and STOP, which ask nothing of an eNB without UEs. */
    free(in);
}
