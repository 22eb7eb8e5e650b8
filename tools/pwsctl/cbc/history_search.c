#include "tools/pwsctl/cbc/history_search.h"

#include <unistd.h>

#include "lib/json/describe.h"
#include "lib/json/describe_pdu.h"
#include "proto/core/sbcap.h"
#include "tools/pwsctl/fields.h"
#include "tools/pwsctl/rest.h"

#define PAGE_ROWS 50
#define RELAY_US (3 * SECOND_US) /* for another MME to pass a warning on to the daemon's eNBs */
#define POLL_US (200 * MS_US)

json_int_t newest_entry_number(const struct arguments *args)
{
    json_t *query = json_pack("{ss}", "limit", "1");
    json_t *page = rest_try(args, (struct rest_request){"GET", "/history", .query = query}, NULL);
    const json_t *entries = json_object_get(page, "requests");
    json_int_t number = entries ? number_of(json_array_get(entries, 0), "number") : NO_ENTRY_NUMBER;
    json_decref(page);
    json_decref(query);
    return number;
}

/* Newest first. */
static json_t *entries_since(const struct arguments *args, const char *interface,
                             json_int_t newest_before)
{
    json_t *query =
        json_pack("{ss so}", "interface", interface, "limit", json_sprintf("%d", PAGE_ROWS));
    json_t *entries = json_array(), *entry;
    size_t index;
    for (size_t offset = 0; json_array_size(entries) == offset; offset += PAGE_ROWS) {
        SET(query, "offset", json_sprintf("%zu", offset));
        json_t *page =
            rest_try(args, (struct rest_request){"GET", "/history", .query = query}, NULL);
        json_array_foreach (json_object_get(page, "requests"), index, entry)
            if (number_of(entry, "number") > newest_before)
                json_array_append(entries, entry);
        json_decref(page);
    }
    json_decref(query);
    return entries;
}

/* Another CBC may have sent the same request, but it got other answers. The history may show only
 * the first of them. */
static bool has_our_answers(const json_t *entry, const json_t *ours)
{
    const json_t *theirs = json_object_get(entry, "answers");
    for (size_t i = 0; i < MIN(json_array_size(theirs), json_array_size(ours)); i++)
        if (!json_equal(json_array_get(theirs, i), json_array_get(ours, i)))
            return false;
    return true;
}

static struct history_match find_own_entry(const struct arguments *args, const struct cbc *cbc,
                                           json_int_t newest_before)
{
    json_t *request = describe_pdu(cbc->protocol, cbc->request);
    json_t *entries = entries_since(args, args->cbc_protocol, newest_before), *entry;
    struct history_match match = {0};
    size_t index;
    json_array_foreach (entries, index, entry)
        if (!match.entry && json_equal(json_object_get(entry, "request"), request) &&
            has_our_answers(entry, cbc->answers))
            match = (struct history_match){json_incref(entry), number_of(entry, "warning_id"),
                                           json_is_true(json_object_get(entry, "trouble"))};
    json_decref(entries);
    json_decref(request);
    return match;
}

/* Another MME brings the warning over S1AP, one copy to each eNB. */
static struct history_match find_relayed_copies(const struct arguments *args,
                                                const struct message *message,
                                                json_int_t newest_before)
{
    json_t *entries = entries_since(args, "s1ap", newest_before), *entry;
    struct history_match match = {0};
    size_t index;
    json_array_foreach (entries, index, entry) {
        const json_t *request = json_object_get(entry, "request");
        if (!has_value(request, "message", "WRITE-REPLACE WARNING REQUEST") ||
            number_of(request, "message_id") != message->id ||
            number_of(request, "serial") != message->serial)
            continue;
        match.warning_id = MAX(match.warning_id, number_of(entry, "warning_id"));
        match.trouble |= json_is_true(json_object_get(entry, "trouble"));
    }
    json_decref(entries);
    return match;
}

struct history_match search_history(const struct arguments *args, const struct cbc *cbc,
                                    json_int_t newest_before)
{
    if (newest_before == NO_ENTRY_NUMBER)
        return (struct history_match){0};
    struct history_match match = find_own_entry(args, cbc, newest_before);
    if (match.entry || !args->wait || cbc->protocol != &sbcap)
        return match;
    for (int64_t until_us = monotonic_us() + RELAY_US;; usleep(POLL_US)) {
        match = find_relayed_copies(args, &cbc->draft.message, newest_before);
        if (match.warning_id || monotonic_us() >= until_us)
            return match;
    }
}
