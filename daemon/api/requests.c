/* The history of requests. The loop only hands out references; the decoding is done off it. */
#include "daemon/api/call.h"

#include "daemon/api/body.h"

#define HISTORY_PAGE 50
#define SHOWN_OCTETS_MAX 65536 /* of a JSON body, and of one record's answers */
#define OCTETS_WITHOUT_TURN 65536

struct search {
    const char *interface;
    uint32_t warning_id;
    uint64_t newest;
    struct history_entry *found[PAGE_MAX];
    size_t count;
};

static json_t *describe(enum interface interface, struct octets encoded)
{
    if (interface != INTERFACE_REST)
        return describe_pdu(ap_protocol_named(interface_names[interface]), encoded);
    struct problem unused;
    bool shown =
        encoded.size <= SHOWN_OCTETS_MAX && json_is_modest(json_take_census(encoded), &unused);
    json_t *json = shown ? json_loadb((const char *)encoded.data, encoded.size, 0, NULL) : NULL;
    return json_pack("{sI so*}", "octets", (json_int_t)encoded.size, "body", json);
}

static void add_pdus(json_t *json, const struct exchange *x)
{
    json_t *answers = json_array();
    for (size_t i = 0, shown = 0; i < x->answer_count && shown < SHOWN_OCTETS_MAX;
         shown += x->answers[i++].size)
        json_array_append_new(answers, describe(x->interface, x->answers[i]));
    SET(json, "request", x->request.size ? describe(x->interface, x->request) : json_null());
    SET(json, "answers", answers);
    SET_NUMBER(json, "answer_count", x->answer_count);
}

static enum visit visit_record(struct call *call, size_t index, json_t **row)
{
    struct search *s = call->state;
    const struct history *history = &call->daemon->history;
    s->newest = index ? s->newest : history->next_number - 1;
    struct history_entry *entry = history_get(history, s->newest - index);
    if (!entry)
        return VISIT_END;
    if ((s->interface && s->interface != interface_names[entry->exchange.interface]) ||
        (s->warning_id && s->warning_id != entry->exchange.warning_id))
        return VISIT_SKIP;
    if (row)
        *row = report_record(s->found[s->count++] = history_entry_ref(entry));
    return VISIT_MATCH;
}

static bool may_decode(struct call *call, struct history_entry *const *entries, size_t count)
{
    size_t octets = 0;
    for (size_t i = 0; i < count; i++)
        octets += entries[i]->packed_pdus.size;
    return octets <= OCTETS_WITHOUT_TURN || call_take_turn(call, WORK_LISTING);
}

/* Built JSON can take thirty times the room of its text, so only one request is built at a time. */
static void send_requests(struct call *call, const struct search *s)
{
    char *text;
    size_t size;
    FILE *out = must(open_memstream(&text, &size));
    fprintf(out, "{\"total\":%lld,\"offset\":%lld,\"requests\":[",
            json_integer_value(json_object_get(call->reply, "total")),
            json_integer_value(json_object_get(call->reply, "offset")));
    for (size_t i = 0; i < s->count; i++) {
        json_t *row = json_array_get(json_object_get(call->reply, "requests"), i);
        add_pdus(row, &s->found[i]->exchange);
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

void get_history(struct call *call)
{
    struct search *s = call->state = NEW(struct search);
    if (call_choice(call, "interface", interface_names, INTERFACES, &s->interface) &&
        call_number(call, "warning", UINT32_MAX, &s->warning_id) &&
        call_list(call, "requests", HISTORY_PAGE, visit_record) &&
        may_decode(call, s->found, s->count))
        send_requests(call, s);
    for (size_t i = 0; i < s->count; i++)
        history_entry_unref(s->found[i]);
    free(s);
}

static void find_record(struct call *call)
{
    uint32_t number;
    struct history_entry *entry = number_parse(call->parameter, UINT32_MAX, &number)
                                      ? history_get(&call->daemon->history, number)
                                      : NULL;
    if (entry)
        call->state = history_entry_ref(entry);
    else
        call_fail(call, MHD_HTTP_NOT_FOUND, "the history has no request \"%s\"", call->parameter);
}

void get_record(struct call *call)
{
    if (!call_run(call, find_record))
        return;
    struct history_entry *entry = call->state;
    if (may_decode(call, &entry, 1))
        add_pdus(call->reply = report_record(entry), &entry->exchange);
    history_entry_unref(entry);
}
