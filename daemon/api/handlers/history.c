#include "daemon/api/handlers/history.h"

#include <inttypes.h>

#include "base/parse.h"
#include "daemon/api/json_shape.h"
#include "daemon/api/listing.h"
#include "daemon/api/query.h"
#include "daemon/describe_state.h"
#include "lib/json/describe_pdu.h"
#include "proto/core/protocols.h"

#define DEFAULT_ROWS 50
#define SHOWN_OCTETS_MAX 65536 /* of a JSON body, and of one entry's answers */
#define OCTETS_WITHOUT_PERMIT 65536

struct search {
    const char *interface; /* NULL for any */
    uint32_t warning_id;   /* 0 for any */
    uint64_t after_number; /* only entries with a greater number are listed */
    uint64_t last_number;  /* when the listing began, so that later entries do not shift it */
    uint64_t first_number; /* when it ended, so that it tells of entries dropped meanwhile */
    bool oldest_first;
    bool as_hex;                                   /* PDUs are given whole, and are not decoded */
    struct history_entry *found[LISTING_MAX_ROWS]; /* those on the page; referenced */
    size_t count;
};

static json_t *describe_request_or_answer(enum interface interface, struct octets encoded,
                                          bool as_hex)
{
    if (interface != INTERFACE_REST && as_hex)
        return json_pack("{sI so}", "octets", (json_int_t)encoded.size, "hex",
                         describe_hex(encoded));
    if (interface != INTERFACE_REST)
        return describe_pdu(ap_protocol_named(interface_names[interface]), encoded);
    struct problem unused;
    bool shown =
        encoded.size <= SHOWN_OCTETS_MAX && json_shape_is_allowed(json_shape_of(encoded), &unused);
    json_t *json = shown ? json_loadb((const char *)encoded.data, encoded.size, 0, NULL) : NULL;
    return json_pack("{sI so*}", "octets", (json_int_t)encoded.size, "body", json);
}

static void add_pdus(json_t *json, const struct exchange *x, bool as_hex)
{
    json_t *answers = json_array();
    for (size_t i = 0, shown = 0; i < x->answer_count && shown < SHOWN_OCTETS_MAX;
         shown += x->answers[i++].size)
        json_array_append_new(answers,
                              describe_request_or_answer(x->interface, x->answers[i], as_hex));
    SET(json, "request",
        x->request.size ? describe_request_or_answer(x->interface, x->request, as_hex)
                        : json_null());
    SET(json, "answers", answers);
    SET_NUMBER(json, "answer_count", x->answer_count);
}

static enum visit visit_entry(struct call *call, size_t index, json_t **row)
{
    struct search *search = call->context;
    const struct history *history = &call->daemon->history;
    if (index == 0) {
        search->last_number = history_last_number(history);
        search->after_number = MAX(search->after_number + 1, history->first_number) - 1;
    }
    search->first_number = history->first_number;
    if (search->after_number + index >= search->last_number)
        return VISIT_END;
    struct history_entry *entry =
        history_get(history, search->oldest_first ? search->after_number + 1 + index
                                                  : search->last_number - index);
    if (!entry) /* it has been dropped since the listing began */
        return VISIT_SKIP;
    if ((search->interface && search->interface != interface_names[entry->exchange.interface]) ||
        (search->warning_id && search->warning_id != entry->exchange.warning_id))
        return VISIT_SKIP;
    if (row) {
        search->found[search->count++] = history_entry_ref(entry);
        *row = describe_history_entry(entry);
    }
    return VISIT_MATCH;
}

static bool may_decode(struct call *call, struct history_entry *const *entries, size_t count)
{
    size_t octets = 0;
    for (size_t i = 0; i < count; i++)
        octets += entries[i]->packed_pdus.size;
    return octets <= OCTETS_WITHOUT_PERMIT || call_acquire_permit(call, WORK_LISTING);
}

/* Built JSON can take thirty times the room of its text, so only one request is built at a time. */
static void send_requests(struct call *call, const struct search *search)
{
    char *text;
    size_t size;
    FILE *out = must(open_memstream(&text, &size));
    json_t *started = describe_time(call->daemon->started_unix_us);
    fprintf(out,
            "{\"total\":%lld,\"offset\":%lld,\"first_number\":%" PRIu64 ",\"last_number\":%" PRIu64
            ",\"started\":\"%s\",\"requests\":[",
            json_integer_value(json_object_get(call->reply, "total")),
            json_integer_value(json_object_get(call->reply, "offset")), search->first_number,
            search->last_number, json_string_value(started));
    json_decref(started);
    for (size_t i = 0; i < search->count; i++) {
        json_t *row = json_array_get(json_object_get(call->reply, "requests"), i);
        add_pdus(row, &search->found[i]->exchange, search->as_hex);
        char *row_text = reply_text(row);
        json_object_clear(row);
        fprintf(out, "%s%s", i ? "," : "", row_text);
        free(row_text);
    }
    fputs("]}\n", out);
    if (ferror(out) || fclose(out) != 0)
        abort_for_memory();
    call_send(call, "application/json", text, size);
}

static bool read_query(struct call *call, struct search *search)
{
    static const char *const orders[] = {"newest_first", "oldest_first"};
    static const char *const forms[] = {"decoded", "hex"};
    const char *order = NULL, *form = NULL;
    uint32_t after_number = 0;
    if (!query_choice(call, "interface", interface_names, INTERFACES, &search->interface) ||
        !query_number(call, "warning", UINT32_MAX, &search->warning_id) ||
        !query_number(call, "after", UINT32_MAX, &after_number) ||
        !query_choice(call, "order", orders, COUNT(orders), &order) ||
        !query_choice(call, "pdus", forms, COUNT(forms), &form))
        return false;
    search->after_number = after_number;
    search->oldest_first = order == orders[1];
    search->as_hex = form == forms[1];
    return true;
}

void get_history(struct call *call)
{
    struct search *search = call->context = NEW(struct search);
    if (read_query(call, search) && listing_run(call, "requests", DEFAULT_ROWS, visit_entry) &&
        may_decode(call, search->found, search->count))
        send_requests(call, search);
    for (size_t i = 0; i < search->count; i++)
        history_entry_unref(search->found[i]);
    free(search);
}

static void find_entry(struct call *call)
{
    uint32_t number;
    struct history_entry *entry = number_parse(call->path_parameter, UINT32_MAX, &number)
                                      ? history_get(&call->daemon->history, number)
                                      : NULL;
    if (entry)
        call->context = history_entry_ref(entry);
    else
        call_fail(call, MHD_HTTP_NOT_FOUND, "the history has no request \"%s\"",
                  call->path_parameter);
}

void get_history_entry(struct call *call)
{
    if (!call_run(call, find_entry))
        return;
    struct history_entry *entry = call->context;
    if (may_decode(call, &entry, 1)) {
        call->reply = describe_history_entry(entry);
        add_pdus(call->reply, &entry->exchange, false);
    }
    history_entry_unref(entry);
}
