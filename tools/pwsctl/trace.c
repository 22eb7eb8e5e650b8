#include "tools/pwsctl/trace.h"

#include <unistd.h>

#include "proto/core/sbcap.h"

#define PAGE_ROWS 50
#define RELAY_US (3 * SECOND_US) /* for another MME to pass a warning on to the daemon's eNBs */
#define POLL_US (200 * MS_US)

json_int_t trace_mark(const struct invocation *in)
{
    json_t *query = json_pack("{ss}", "limit", "1");
    json_t *page = rest_try(in, (struct resource){"GET", "/history", .query = query}, NULL);
    const json_t *entries = json_object_get(page, "requests");
    json_int_t mark = entries ? number_of(json_array_get(entries, 0), "number") : NO_MARK;
    json_decref(page);
    json_decref(query);
    return mark;
}

/* Newest first. */
static json_t *entries_since(const struct invocation *in, const char *interface, json_int_t mark)
{
    json_t *query =
        json_pack("{ss so}", "interface", interface, "limit", json_sprintf("%d", PAGE_ROWS));
    json_t *entries = json_array(), *entry;
    size_t index;
    for (size_t offset = 0; json_array_size(entries) == offset; offset += PAGE_ROWS) {
        SET(query, "offset", json_sprintf("%zu", offset));
        json_t *page = rest_try(in, (struct resource){"GET", "/history", .query = query}, NULL);
        json_array_foreach (json_object_get(page, "requests"), index, entry)
            if (number_of(entry, "number") > mark)
                json_array_append(entries, entry);
        json_decref(page);
    }
    json_decref(query);
    return entries;
}

/* The answers tell it from the same request by another CBC. The history cuts a long list short. */
static bool has_our_answers(const json_t *entry, const json_t *ours)
{
    const json_t *theirs = json_object_get(entry, "answers");
    for (size_t i = 0; i < MIN(json_array_size(theirs), json_array_size(ours)); i++)
        if (!json_equal(json_array_get(theirs, i), json_array_get(ours, i)))
            return false;
    return true;
}

static struct trace trace_own(const struct invocation *in, const struct cbc *cbc, json_int_t mark)
{
    json_t *request = describe_pdu(cbc->protocol, cbc->request);
    json_t *entries = entries_since(in, in->via, mark), *entry;
    struct trace trace = {0};
    size_t index;
    json_array_foreach (entries, index, entry)
        if (!trace.entry && json_equal(json_object_get(entry, "request"), request) &&
            has_our_answers(entry, cbc->answers))
            trace = (struct trace){json_incref(entry), number_of(entry, "warning_id"),
                                   json_is_true(json_object_get(entry, "trouble"))};
    json_decref(entries);
    json_decref(request);
    return trace;
}

/* Another MME brings the warning over S1AP, one copy to each eNB. */
static struct trace trace_relayed(const struct invocation *in, const struct message *message,
                                  json_int_t mark)
{
    json_t *entries = entries_since(in, "s1ap", mark), *entry;
    struct trace trace = {0};
    size_t index;
    json_array_foreach (entries, index, entry) {
        const json_t *request = json_object_get(entry, "request");
        if (!has_value(request, "message", "WRITE-REPLACE WARNING REQUEST") ||
            number_of(request, "message_id") != message->id ||
            number_of(request, "serial") != message->serial)
            continue;
        trace.warning_id = MAX(trace.warning_id, number_of(entry, "warning_id"));
        trace.trouble |= json_is_true(json_object_get(entry, "trouble"));
    }
    json_decref(entries);
    return trace;
}

struct trace trace_request(const struct invocation *in, const struct cbc *cbc, json_int_t mark)
{
    if (mark == NO_MARK)
        return (struct trace){0};
    struct trace trace = trace_own(in, cbc, mark);
    if (trace.entry || !in->wait || cbc->protocol != &sbcap)
        return trace;
    for (int64_t until_us = monotonic_us() + RELAY_US;; usleep(POLL_US)) {
        trace = trace_relayed(in, &cbc->draft.message, mark);
        if (trace.warning_id || monotonic_us() >= until_us)
            return trace;
    }
}
