#include "daemon/api/handlers/change.h"

#include "daemon/describe_state.h"

#define REFUSALS_SHOWN 100

void change_start(struct call *call, struct request *request, enum operation operation)
{
    request_init(request, &call->daemon->network, operation);
    request->interface = INTERFACE_REST;
    request->peer = call->exchange.peer;
    request->arrival_us = call->exchange.arrival_us;
    request->arrival_unix_us = call->exchange.arrival_unix_us;
    request->previous = call->warning;
}

void change_reply_with_warning(struct call *call, const struct warning *warning)
{
    struct exchange *x = &call->exchange;
    x->has_message = true;
    x->message_id = warning->payload->message.id;
    x->serial = warning->payload->message.serial;
    x->warning_id = warning->id;
    call->reply = describe_warning(warning);
}

enum cell_result item_refusal(const struct request_item *item)
{
    return item->result ? item->result : item->text_refusal;
}

static json_t *describe_refusal(const struct request_item *item)
{
    enum cell_result why = item_refusal(item);
    json_t *json = json_pack("{ss ss ss}", "name", item->cell->config.name, "reason",
                             result_names[why], "detail", result_texts[why]);
    if (item->text_refusal)
        SET(json, "text_only", json_true());
    return json;
}

static json_t *describe_refusals(const struct request *request)
{
    json_t *list = json_array();
    for (size_t i = 0; i < request->count && json_array_size(list) < REFUSALS_SHOWN; i++)
        if (item_refusal(&request->items[i]))
            json_array_append_new(list, describe_refusal(&request->items[i]));
    return list;
}

void change_add_results(struct call *call, const struct request *request)
{
    json_t *counts = json_object();
    for (enum cell_result result = 0; result < RESULTS; result++)
        if (request->results[result])
            SET_NUMBER(counts, result_names[result], request->results[result]);
    SET(call->reply, "results", counts);
    if (request->operation == OPERATION_WRITE) {
        SET(call->reply, "refused", describe_refusals(request));
        SET(call->reply, "findings", describe_findings(&request->findings));
    }
    exchange_note_outcome(&call->exchange, request);
}
