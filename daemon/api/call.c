#include "daemon/api/call.h"

#include <stdarg.h>

#define SLICE_US 300
#define SLICES_WITHOUT_TURN 4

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

bool call_fail_busy(struct call *call, const char *with)
{
    call->busy = true;
    return call_fail(call, MHD_HTTP_SERVICE_UNAVAILABLE,
                     "the daemon is busy with other %s, and has done nothing; try again", with);
}

bool call_take_turn(struct call *call, enum work work)
{
    if (!call->has_turn[work])
        call->has_turn[work] = turn_take(call->turns, work);
    return call->has_turn[work] || call_fail_busy(call, work_name(work));
}

void call_end_turns(struct call *call)
{
    for (enum work work = 0; work < WORKS; work++) {
        if (call->has_turn[work])
            turn_give_back(call->turns, work);
        call->has_turn[work] = false;
    }
}

char *reply_text(const json_t *json)
{
    return must(json_dumps(json, JSON_COMPACT | JSON_REAL_PRECISION(4)));
}

void call_send(struct call *call, const char *content_type, void *data, size_t size)
{
    call->response_octets = size;
    call->response = must(MHD_create_response_from_buffer(size, data, MHD_RESPMEM_MUST_FREE));
    MHD_add_response_header(call->response, MHD_HTTP_HEADER_CONTENT_TYPE, content_type);
}

static void wake(void *user)
{
    struct call *call = user;
    const struct store *store = &call->daemon->store;
    if (call->stored && !call_has_failed(call))
        SET(call->reply, "stored", json_boolean(store->enabled && !store->failing));
    sem_post(&call->done);
}

static bool find_warning(struct call *call)
{
    uint32_t id;
    if (!strstr(call->route ? call->route->path : "", "{id}"))
        return true;
    call->warning = number_parse(call->parameter, UINT32_MAX, &id)
                        ? warning_find(&call->daemon->network, id)
                        : NULL;
    return call->warning ||
           call_fail(call, MHD_HTTP_NOT_FOUND, "there is no warning \"%s\"", call->parameter);
}

static void run_job(void *user)
{
    struct call *call = user;
    if (call_has_failed(call) || find_warning(call))
        call->job(call);
    if (call->stored)
        store_when_stored(&call->daemon->store, wake, call);
    else
        wake(call);
}

bool call_run(struct call *call, void (*job)(struct call *call))
{
    call->job = job;
    loop_post(run_job, call);
    while (sem_wait(&call->done) < 0)
        continue;
    return !call_has_failed(call);
}

bool call_change(struct call *call, void (*job)(struct call *call))
{
    call->stored = true;
    bool done = call_run(call, job);
    call->stored = false;
    return done;
}

const char *call_header(const struct call *call, const char *name)
{
    return MHD_lookup_connection_value(call->connection, MHD_HEADER_KIND, name);
}

const char *call_query(const struct call *call, const char *name)
{
    return MHD_lookup_connection_value(call->connection, MHD_GET_ARGUMENT_KIND, name);
}

bool call_number(struct call *call, const char *name, uint32_t max, uint32_t *number)
{
    struct refusal refusal;
    const char *text = call_query(call, name);
    return !text || number_parse(text, max, number) ||
           refuse(&refusal, name, "must be a whole number from 0 to %u", max) ||
           call_refuse(call, &refusal);
}

bool call_choice(struct call *call, const char *name, const char *const *choices, size_t count,
                 const char **choice)
{
    struct refusal refusal;
    struct problem list = {""};
    const char *text = call_query(call, name);
    for (size_t i = 0; text && i < count; i++) {
        if (strcmp(text, choices[i]) == 0)
            return (*choice = choices[i]);
        fail(&list, "%s%s%s", list.text, i ? ", " : "", choices[i]);
    }
    return !text || refuse(&refusal, name, "must be one of %s", list.text) ||
           call_refuse(call, &refusal);
}

struct cell *call_cell(struct call *call, const char *name)
{
    struct cell *cell = network_cell(&call->daemon->network, name);
    if (!cell)
        call_fail(call, MHD_HTTP_NOT_FOUND, "there is no cell \"%s\"", name);
    return cell;
}

struct listing {
    visitor *visit;
    void *state; /* the handler's */
    uint32_t offset, limit;
    size_t index, total;
    json_t *rows;
    bool ended;
};

static void list_some(struct call *call)
{
    struct listing *l = call->state;
    int64_t until_us = monotonic_us() + SLICE_US;
    call->state = l->state;
    for (bool costly = false; !l->ended && (!costly || monotonic_us() < until_us);) {
        json_t *row = NULL;
        bool on_page = l->total >= l->offset && l->total - l->offset < l->limit;
        enum visit visit = l->visit(call, l->index++, on_page ? &row : NULL);
        l->ended = visit == VISIT_END;
        l->total += visit == VISIT_MATCH;
        costly = row || l->index % 64 == 0;
        if (row)
            json_array_append_new(l->rows, row);
    }
    call->state = l;
}

bool call_list(struct call *call, const char *name, uint32_t default_limit, visitor *visit)
{
    struct listing l = {.visit = visit, .state = call->state, .limit = default_limit};
    if (!call_number(call, "offset", UINT32_MAX, &l.offset) ||
        !call_number(call, "limit", PAGE_MAX, &l.limit))
        return false;
    l.rows = json_array();
    call->state = &l;
    for (size_t slices = 1; call_run(call, list_some) && !l.ended; slices++)
        if (slices == SLICES_WITHOUT_TURN && !call_take_turn(call, WORK_LISTING))
            break;
    call->state = l.state;
    if (call_has_failed(call)) {
        json_decref(l.rows);
        return false;
    }
    call->reply = call->reply ? call->reply : json_object();
    SET_NUMBER(call->reply, "total", l.total);
    SET_NUMBER(call->reply, "offset", l.offset);
    SET(call->reply, name, l.rows);
    return true;
}
