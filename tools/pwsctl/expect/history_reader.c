#include "tools/pwsctl/expect/history_reader.h"

#include "lib/loop.h"
#include "tools/pwsctl/exit.h"
#include "tools/pwsctl/fields.h"
#include "tools/pwsctl/rest.h"

#define PAGE_ROWS 200

static json_t *fetch_page(struct history_reader *reader, int rows)
{
    json_t *query =
        json_pack("{so so ss ss}", "after", json_sprintf("%lld", reader->number), "limit",
                  json_sprintf("%d", rows), "order", "oldest_first", "pdus", "hex");
    reader->asked_us = monotonic_us();
    json_t *page =
        rest_call(reader->args, (struct rest_request){"GET", "/history", .query = query});
    reader->answered_us = monotonic_us();
    reader->longest_answer_us =
        MAX(reader->longest_answer_us, reader->answered_us - reader->asked_us);
    json_decref(query);
    if (!string_of(page, "started") || !json_is_array(json_object_get(page, "requests")))
        die(EXIT_UNREACHABLE, "the reply from --url is not pwsd's history");
    return page;
}

void history_reader_open(struct history_reader *reader, const struct arguments *args)
{
    *reader = (struct history_reader){.args = args};
    json_t *page = fetch_page(reader, 0);
    reader->number = reader->last_number = number_of(page, "last_number");
    reader->started = json_incref(json_object_get(page, "started"));
    json_decref(page);
}

json_t *history_reader_next(struct history_reader *reader)
{
    json_t *page = fetch_page(reader, PAGE_ROWS), *entries = json_array();
    reader->has_restarted |= !json_equal(reader->started, json_object_get(page, "started"));
    if (!reader->has_restarted) {
        json_array_extend(entries, json_object_get(page, "requests"));
        reader->last_number = number_of(page, "last_number");
    }
    if (json_array_size(entries))
        reader->number = number_of(json_array_get(entries, json_array_size(entries) - 1), "number");
    json_decref(page);
    return entries;
}

/* Times in RFC 3339 and UTC sort as their text does. */
bool history_reader_is_from_earlier_run(const struct history_reader *reader, const json_t *entry)
{
    const char *time = string_of(entry, "time");
    return !time || strcmp(time, json_string_value(reader->started)) < 0;
}

void history_reader_close(struct history_reader *reader)
{
    json_decref(reader->started);
}
