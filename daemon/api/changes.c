/* Writing, replacing and killing warnings. */
#include "daemon/api/call.h"

#include "daemon/api/selection.h"
#include "proto/cbs/text.h"
#include "sched/reach.h"

#define REPEAT_US (60 * SECOND_US) /* after it completed, a warning sent again is meant again */
#define REFUSALS_SHOWN 100

struct writing {
    struct draft draft;
    uint64_t fingerprint, key_digest; /* as in struct warning */
};

static void start(struct call *call, struct request *request, enum operation operation)
{
    request_init(request, &call->daemon->network, operation);
    request->interface = INTERFACE_REST;
    request->peer = call->exchange.peer;
    request->arrival_us = call->exchange.arrival_us;
    request->arrival_unix_us = call->exchange.arrival_unix_us;
    request->previous = call->warning;
}

static void concern(struct call *call, const struct warning *warning)
{
    struct exchange *x = &call->exchange;
    x->has_message = true;
    x->message_id = warning->payload->message.id;
    x->serial = warning->payload->message.serial;
    x->warning_id = warning->id;
    call->reply = report_warning(warning);
}

static enum cell_result refusal_of(const struct request_item *item)
{
    return item->result ? item->result : item->text_refusal;
}

static json_t *describe_refusal(const struct request_item *item)
{
    enum cell_result why = refusal_of(item);
    json_t *json = json_pack("{ss ss ss}", "name", item->cell->config.name, "reason",
                             result_names[why], "detail", result_texts[why]);
    if (item->text_refusal)
        SET(json, "text_only", json_true());
    return json;
}

/* Adds to the reply how many cells came to each verdict, and the first that refused. */
static void add_outcome(struct call *call, const struct request *request)
{
    json_t *counts = json_object(), *refused = json_array();
    for (enum cell_result v = 0; v < RESULTS; v++)
        if (request->results[v])
            SET_NUMBER(counts, result_names[v], request->results[v]);
    for (size_t i = 0; request->operation == OPERATION_WRITE && i < request->count &&
                       json_array_size(refused) < REFUSALS_SHOWN;
         i++)
        if (refusal_of(&request->items[i]))
            json_array_append_new(refused, describe_refusal(&request->items[i]));
    SET(call->reply, "results", counts);
    if (request->operation == OPERATION_WRITE) {
        SET(call->reply, "refused", refused);
        SET(call->reply, "findings", report_findings(&request->findings));
    } else {
        json_decref(refused);
    }
    exchange_note_outcome(&call->exchange, request);
}

/* The commonest reason why cells did not take it. */
static enum cell_result main_refusal(const struct request *request)
{
    enum cell_result most = RESULT_DONE;
    for (enum cell_result v = RESULT_DUPLICATE; v < RESULTS; v++)
        if (request->results[v] > (most ? request->results[most] : 0))
            most = v;
    return most;
}

static void fail_write(struct call *call, const struct request *request, enum cell_result why)
{
    static const char *const fields[RESULTS] = {[RESULT_DUPLICATE] = "serial",
                                                [RESULT_KEY_IN_USE] = "serial",
                                                [RESULT_NO_CAPACITY] = "period_s",
                                                [RESULT_TOO_LONG] = "content"};
    call_fail(call, why == RESULT_CELL_DOWN ? MHD_HTTP_SERVICE_UNAVAILABLE : MHD_HTTP_CONFLICT,
              "%s: %s", request->previous ? "not replaced" : "no cell took the warning",
              result_texts[why]);
    SET(call->reply, "field", json_string(fields[why] ? fields[why] : "area"));
    add_outcome(call, request);
}

static json_t *describe_pages(const struct message *m)
{
    json_t *pages = json_array();
    for (size_t at = 1; cbs_is_page_set(m->content) && at < m->content.size;
         at += CBS_PAGE_OCTETS + 1) {
        uint8_t one[CBS_PAGE_OCTETS + 2] = {1};
        memcpy(one + 1, m->content.data + at, CBS_PAGE_OCTETS + 1);
        json_array_append_new(
            pages,
            json_pack("{so so}", "text", describe_text(m->dcs, (struct octets){one, sizeof one}),
                      "hex", describe_hex((struct octets){one + 1, one[CBS_PAGE_OCTETS + 1]})));
    }
    return pages;
}

static json_t *predicted_ms(const struct call *call, frame_t frames)
{
    return frames ? json_integer((frames + 1) * 10 + call->daemon->nodes.iub.lead_us / MS_US)
                  : json_null();
}

static void describe_dry_run(struct call *call, const struct request *request)
{
    json_t *json = call->reply = json_pack("{sb}", "dry_run", true);
    describe_message(json, &request->message);
    SET(json, "pages", describe_pages(&request->message));
    SET(json, "load", json_real(request->prediction.load));
    SET(json, "worst_primary_ms", predicted_ms(call, request->prediction.primary_frames));
    SET(json, "worst_text_ms", predicted_ms(call, request->prediction.text_frames));
    SET_NUMBER(json, "limit_ms", PRIMARY_LIMIT_MS);
    add_outcome(call, request);
}

static bool is_in_use(const struct network *network, const struct message *m)
{
    for (const struct warning *w = network->warnings; w; w = w->next) {
        const struct message *old = &w->payload->message;
        if (message_same_key(old, m) && (w->active || old->serial == m->serial))
            return true;
    }
    return false;
}

static void choose_serial(const struct call *call, struct message *m)
{
    const struct network *network = &call->daemon->network;
    if (call->warning) { /* TS 23.041 9.4.1.2.1: the next update number */
        uint16_t old = call->warning->payload->message.serial;
        m->serial = (uint16_t)((old & ~SERIAL_UPDATE_MASK) | ((old + 1U) & SERIAL_UPDATE_MASK));
        return;
    }
    uint64_t tried = 0;
    do
        m->serial = draft_serial(m, network->last_warning_id + ++tried);
    while (tried < 256 && is_in_use(network, m));
}

/* Leaves `request` to be freed. */
static bool submit_write(struct call *call, struct request *request, bool dry_run)
{
    const struct draft *draft = &((struct writing *)call->state)->draft;
    struct refusal refusal;
    start(call, request, OPERATION_WRITE);
    request->message = draft->message;
    request->dry_run = dry_run;
    if (!request_select(request, &draft->area, &refusal))
        return call_refuse(call, &refusal);
    if (call->warning)
        request_select_records(request, call->warning, draft->area.given);
    daemon_submit(call->daemon, request);
    return true;
}

static const struct warning *find_repeat(const struct call *call)
{
    const struct writing *writing = call->state;
    for (const struct warning *w = call->daemon->network.warnings; w; w = w->next) {
        bool recent = w->ended_by == RECORD_COMPLETED &&
                      (!w->ended_us || monotonic_us() < w->ended_us + REPEAT_US);
        if (w->fingerprint == writing->fingerprint && !w->superseded &&
            (w->active || recent || writing->key_digest))
            return w;
    }
    return NULL;
}

/* A warning that another request made under this one's Idempotency-Key. */
static const struct warning *find_other_use_of_key(const struct call *call)
{
    const struct writing *writing = call->state;
    const struct warning *w = writing->key_digest ? call->daemon->network.warnings : NULL;
    while (w && (w->key_digest != writing->key_digest || w->fingerprint == writing->fingerprint))
        w = w->next;
    return w;
}

/* A replacement is all or nothing, but for cells that are down or had refused the old version. */
static bool replacement_fits(struct call *call)
{
    struct request trial;
    if (submit_write(call, &trial, true)) {
        enum cell_result why = trial.results[RESULT_DONE] ? RESULT_DONE : main_refusal(&trial);
        for (const struct request_item *item = trial.items;
             !why && item < trial.items + trial.count; item++)
            if (item->result != RESULT_CELL_DOWN && cell_find_warning(item->cell, call->warning))
                why = refusal_of(item);
        if (why)
            fail_write(call, &trial, why);
    }
    request_free(&trial);
    return call->status == MHD_HTTP_OK;
}

static void conclude_write(struct call *call, const struct request *request)
{
    if (request->dry_run) {
        describe_dry_run(call, request);
    } else if (request->results[RESULT_DONE]) {
        const struct writing *writing = call->state;
        if (!request->joined) {
            request->warning->fingerprint = writing->fingerprint;
            request->warning->key_digest = writing->key_digest;
        }
        call->status = call->warning ? MHD_HTTP_OK : MHD_HTTP_CREATED;
        concern(call, request->warning);
        add_outcome(call, request);
    } else {
        fail_write(call, request, main_refusal(request));
    }
}

static void write_warning(struct call *call)
{
    struct writing *writing = call->state;
    struct draft *draft = &writing->draft;
    const struct warning *repeat = draft->dry_run ? NULL : find_repeat(call);
    if (repeat) {
        concern(call, repeat);
        SET(call->reply, "repeated", json_true());
        exchange_summarise(&call->exchange, ": a repeat, not sent again");
        return;
    }
    const struct warning *other = draft->dry_run ? NULL : find_other_use_of_key(call);
    if (other) {
        call_fail(call, MHD_HTTP_UNPROCESSABLE_CONTENT,
                  "this Idempotency-Key was used for another request, which made warning %ju; "
                  "nothing was sent",
                  (uintmax_t)other->id);
        SET(call->reply, "field", json_string("Idempotency-Key"));
        return;
    }
    if (call->warning && !call->warning->active) {
        call_fail(call, MHD_HTTP_CONFLICT, "the warning has ended; send a new one");
        return;
    }
    if (!draft->has_serial)
        choose_serial(call, &draft->message);
    if (call->warning && !draft->dry_run && !replacement_fits(call))
        return;
    struct request request;
    if (submit_write(call, &request, draft->dry_run))
        conclude_write(call, &request);
    request_free(&request);
}

static void take_fingerprint(const struct call *call, struct writing *writing)
{
    const char *key = call_header(call, "Idempotency-Key");
    char *text = must(json_dumps(call->body, JSON_COMPACT | JSON_SORT_KEYS));
    const char *const parts[] = {text, call->route->method, call->parameter, key ? key : ""};
    writing->key_digest = key ? hash_octets(HASH_START, key, strlen(key)) | 1 : 0;
    writing->fingerprint = HASH_START;
    for (size_t i = 0; i < COUNT(parts); i++)
        writing->fingerprint = hash_octets(writing->fingerprint, parts[i], strlen(parts[i]) + 1);
    free(text);
}

static void write_from_body(struct call *call, struct writing *writing, bool is_new)
{
    struct draft *draft = &writing->draft;
    struct refusal refusal;
    if (draft_parse(draft, call->body, &refusal) &&
        (!is_new || draft->has_id || refuse(&refusal, "message_id", "is required")) &&
        (!is_new || draft->area.given ||
         refuse(&refusal, "area", "is required; \"all\" is every cell"))) {
        take_fingerprint(call, writing);
        if (!draft->dry_run)
            call_change(call, write_warning);
        else if (call_take_turn(call, WORK_DRY_RUN)) /* it costs the loop what a warning does */
            call_run(call, write_warning);
    } else {
        call_refuse(call, &refusal);
    }
    free(draft->area.selectors);
}

void post_warning(struct call *call)
{
    struct writing writing = {0};
    call->state = &writing;
    write_from_body(call, &writing, true);
}

static void recall_identifier(struct call *call)
{
    ((struct writing *)call->state)->draft.message.id = call->warning->payload->message.id;
}

void put_warning(struct call *call)
{
    struct writing writing = {0};
    call->state = &writing;
    if (call_run(call, recall_identifier))
        write_from_body(call, &writing, false);
}

static void kill_warning(struct call *call)
{
    struct request request;
    start(call, &request, OPERATION_KILL);
    request.message = call->warning->payload->message;
    request_select_records(&request, call->warning, false);
    daemon_submit(call->daemon, &request);
    concern(call, call->warning);
    add_outcome(call, &request);
    request_free(&request);
}

void delete_warning(struct call *call)
{
    call_change(call, kill_warning);
}

static void reset_area(struct call *call)
{
    struct request request;
    struct refusal refusal;
    start(call, &request, OPERATION_RESET);
    if (request_select(&request, call->state, &refusal)) {
        daemon_submit(call->daemon, &request);
        call->reply = json_object();
        add_outcome(call, &request);
    } else {
        call_refuse(call, &refusal);
    }
    request_free(&request);
}

void post_reset(struct call *call)
{
    struct selection area = {0};
    struct refusal refusal;
    call->state = &area;
    if (has_only(call->body, (const char *const[]){"area", NULL}, "", &refusal) &&
        selection_parse(&area, json_object_get(call->body, "area"), &refusal) &&
        (area.given || refuse(&refusal, "area", "is required; \"all\" is every cell")))
        call_change(call, reset_area);
    else
        call_refuse(call, &refusal);
    free(area.selectors);
}
