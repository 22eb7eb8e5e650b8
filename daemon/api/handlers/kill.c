#include "daemon/api/handlers/kill.h"

#include "daemon/api/handlers/change.h"
#include "daemon/api/handlers/selection.h"

static void kill_warning(struct call *call)
{
    struct request request;
    change_start(call, &request, OPERATION_KILL);
    request.message = call->warning->payload->message;
    select_cells_of_warning(&request, call->warning, false);
    daemon_submit(call->daemon, &request);
    change_reply_with_warning(call, call->warning);
    change_add_results(call, &request);
    request_free(&request);
}

void delete_warning(struct call *call)
{
    call_run_and_store(call, kill_warning);
}

static void reset_area(struct call *call)
{
    struct request request;
    struct refusal refusal;
    change_start(call, &request, OPERATION_RESET);
    if (select_area(&request, call->context, &refusal)) {
        daemon_submit(call->daemon, &request);
        call->reply = json_object();
        change_add_results(call, &request);
    } else {
        call_refuse(call, &refusal);
    }
    request_free(&request);
}

static bool parse_reset(json_t *body, struct selection *area, struct refusal *refusal)
{
    if (!has_only_keys(body, (const char *const[]){"area", NULL}, "", refusal) ||
        !selection_parse(area, json_object_get(body, "area"), refusal))
        return false;
    return selection_require(area, refusal);
}

void post_reset(struct call *call)
{
    struct selection area = {0};
    struct refusal refusal;
    call->context = &area;
    if (parse_reset(call->body, &area, &refusal))
        call_run_and_store(call, reset_area);
    else
        call_refuse(call, &refusal);
    free(area.selectors);
}
