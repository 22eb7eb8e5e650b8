#include "tools/pwsctl/readiness.h"

#include <unistd.h>

#include "lib/json/describe.h"
#include "lib/loop.h"
#include "tools/pwsctl/areas.h"
#include "tools/pwsctl/fields.h"
#include "tools/pwsctl/rest.h"

#define START_US (10 * SECOND_US)
#define POLL_US (100 * MS_US)
#define PAGE_ROWS 2000

/* The cells that a request is for. */
struct wanted_cells {
    const char *rat; /* NULL for any */
    struct selection area;
    json_t *names; /* if the command gives no area: an object whose keys are the warning's cells */
};

int64_t await_daemon(const struct arguments *args)
{
    int64_t until_us = monotonic_us() + START_US;
    for (;;) {
        bool is_absent;
        json_decref(rest_try(args, (struct rest_request){"GET", .path = "/status"}, &is_absent));
        if (!is_absent || monotonic_us() >= until_us)
            return until_us;
        usleep(POLL_US);
    }
}

static json_t *names_in_warning(const struct arguments *args)
{
    json_t *warning = rest_all_pages(
        args, (struct rest_request){"GET", "/warnings/%s", .name = args->operand}, "cells");
    json_t *names = json_object(), *cell;
    size_t index;
    json_array_foreach (json_object_get(warning, "cells"), index, cell)
        SET(names, json_string_value(json_object_get(cell, "name")), json_true());
    json_decref(warning);
    return names;
}

static bool is_wanted(const struct wanted_cells *wanted, const json_t *cell)
{
    if (wanted->names)
        return json_object_get(wanted->names, json_string_value(json_object_get(cell, "name")));
    return area_has_cell(&wanted->area, cell);
}

/* A locked cell is not listed as down. A dry run could not tell the two apart. */
static bool any_is_down(const struct arguments *args, const struct wanted_cells *wanted)
{
    int page_rows = wanted->area.all ? 1 : PAGE_ROWS;
    json_t *query = json_pack("{ss ss* so}", "state", "down", "rat", wanted->rat, "limit",
                              json_sprintf("%d", page_rows));
    bool found = false, more = true;
    for (int offset = 0; more && !found; offset += page_rows) {
        SET(query, "offset", json_sprintf("%d", offset));
        json_t *page = rest_try(args, (struct rest_request){"GET", "/cells", .query = query}, NULL);
        const json_t *cells = json_object_get(page, "cells");
        for (size_t i = 0; i < json_array_size(cells) && !found; i++)
            found = is_wanted(wanted, json_array_get(cells, i));
        more = offset + page_rows < number_of(page, "total");
        json_decref(page);
    }
    json_decref(query);
    return found;
}

void await_cells(const struct arguments *args, const char *rat, int64_t until_us)
{
    struct wanted_cells wanted = {.rat = rat};
    struct refusal refusal;
    /* The daemon will say what is wrong with an area that cannot be read. */
    bool readable = selection_parse(&wanted.area, json_object_get(args->body, "area"), &refusal);
    if (readable && !wanted.area.given)
        wanted.names = names_in_warning(args);
    while (readable && monotonic_us() < until_us && any_is_down(args, &wanted))
        usleep(POLL_US);
    json_decref(wanted.names);
    free(wanted.area.selectors);
}
