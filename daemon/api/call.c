#include "daemon/api/call.h"

#include <stdarg.h>

#include "base/parse.h"
#include "base/utf8.h"
#include "lib/json/describe.h"
#include "sched/warning_list.h"

bool call_has_failed(const struct call *call)
{
    return call->status >= MHD_HTTP_BAD_REQUEST;
}

bool call_fail(struct call *call, unsigned status, const char *format, ...)
{
    char detail[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(detail, sizeof detail, format, arguments);
    va_end(arguments);
    call->status = status;
    json_decref(call->reply);
    call->reply = json_pack("{ss ss si ss}", "type", "about:blank", "title",
                            MHD_get_reason_phrase_for(status), "status", (int)status, "detail",
                            printable(detail));
    return false;
}

bool call_refuse(struct call *call, const struct refusal *refusal)
{
    call_fail(call, MHD_HTTP_BAD_REQUEST, "%s", refusal->problem.text);
    if (refusal->field[0])
        SET(call->reply, "field", json_string(refusal->field));
    return false;
}

bool call_fail_busy(struct call *call, const char *busy_with)
{
    call->refused_as_busy = true;
    return call_fail(call, MHD_HTTP_SERVICE_UNAVAILABLE,
                     "the daemon is busy with other %s, and has done nothing; try again",
                     busy_with);
}

bool call_acquire_permit(struct call *call, enum costly_work work)
{
    if (!call->has_permit[work])
        call->has_permit[work] = throttle_acquire(call->throttle, work);
    return call->has_permit[work] || call_fail_busy(call, work_name(work));
}

void call_release_permits(struct call *call)
{
    for (enum costly_work work = 0; work < WORK_KINDS; work++) {
        if (call->has_permit[work])
            throttle_release(call->throttle, work);
        call->has_permit[work] = false;
    }
}

char *reply_text(const json_t *json)
{
    return must(json_dumps(json, JSON_COMPACT | REAL_DIGITS));
}

void call_send(struct call *call, const char *content_type, void *data, size_t size)
{
    call->response_octets = size;
    call->response = must(MHD_create_response_from_buffer(size, data, MHD_RESPMEM_MUST_FREE));
    MHD_add_response_header(call->response, MHD_HTTP_HEADER_CONTENT_TYPE, content_type);
}

static void wake_handler(void *user)
{
    struct call *call = user;
    const struct store *store = &call->daemon->store;
    if (call->waits_for_store && !call_has_failed(call))
        SET(call->reply, "stored", json_boolean(store->enabled && !store->failing));
    sem_post(&call->job_done);
}

static bool find_warning(struct call *call)
{
    uint32_t id;
    if (!call->route || !strstr(call->route->path, "/warnings/{id}"))
        return true;
    call->warning = number_parse(call->path_parameter, UINT32_MAX, &id)
                        ? warning_find(&call->daemon->network, id)
                        : NULL;
    return call->warning ||
           call_fail(call, MHD_HTTP_NOT_FOUND, "there is no warning \"%s\"", call->path_parameter);
}

static void run_job(void *user)
{
    struct call *call = user;
    if (call_has_failed(call) || find_warning(call))
        call->job(call);
    if (call->waits_for_store)
        store_when_stored(&call->daemon->store, wake_handler, call);
    else
        wake_handler(call);
}

bool call_run(struct call *call, void (*job)(struct call *call))
{
    call->job = job;
    loop_post(run_job, call);
    while (sem_wait(&call->job_done) < 0)
        continue;
    return !call_has_failed(call);
}

bool call_run_and_store(struct call *call, void (*job)(struct call *call))
{
    call->waits_for_store = true;
    bool done = call_run(call, job);
    call->waits_for_store = false;
    return done;
}

const char *call_header(const struct call *call, const char *name)
{
    return MHD_lookup_connection_value(call->connection, MHD_HEADER_KIND, name);
}

struct cell *call_find_cell(struct call *call, const char *name)
{
    struct cell *cell = network_cell(&call->daemon->network, name);
    if (!cell)
        call_fail(call, MHD_HTTP_NOT_FOUND, "there is no cell \"%s\"", name);
    return cell;
}
