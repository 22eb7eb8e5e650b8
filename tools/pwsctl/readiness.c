/* The time that --wait gives a daemon and nodes that have only just been started. When it runs out
 * the command goes ahead, and its refusal or verdict says what is wrong. */
#include <unistd.h>

#include "lib/loop.h"
#include "tools/pwsctl/areas.h"

#define START_US (10 * SECOND_US)
#define POLL_US (100 * MS_US)
#define PAGE_ROWS 2000

/* The cells that a request is for. */
struct addressed {
    const char *rat; /* NULL for any */
    struct selection area;
    json_t *names; /* as keys, where the command gives no area */
};

int64_t await_daemon(const struct invocation *in)
{
    int64_t until_us = monotonic_us() + START_US;
    for (;;) {
        bool absent;
        json_decref(rest_try(in, (struct resource){"GET", .path = "/status"}, &absent));
        if (!absent || monotonic_us() >= until_us)
            return until_us;
        usleep(POLL_US);
    }
}

static json_t *names_in_warning(const struct invocation *in)
{
    json_t *warning =
        rest_all(in, (struct resource){"GET", "/warnings/%s", .name = in->argument}, "cells");
    json_t *names = json_object(), *cell;
    size_t index;
    json_array_foreach (json_object_get(warning, "cells"), index, cell)
        SET(names, json_string_value(json_object_get(cell, "name")), json_true());
    json_decref(warning);
    return names;
}

static bool is_addressed(const struct addressed *addressed, const json_t *cell)
{
    if (addressed->names)
        return json_object_get(addressed->names, json_string_value(json_object_get(cell, "name")));
    return area_has_cell(&addressed->area, cell);
}

/* A locked cell is not listed as down. A dry run could not tell the two apart. */
static bool any_is_down(const struct invocation *in, const struct addressed *addressed)
{
    int page_rows = addressed->area.all ? 1 : PAGE_ROWS;
    json_t *query = json_pack("{ss ss* so}", "state", "down", "rat", addressed->rat, "limit",
                              json_sprintf("%d", page_rows));
    bool found = false, more = true;
    for (int offset = 0; more && !found; offset += page_rows) {
        SET(query, "offset", json_sprintf("%d", offset));
        json_t *page = rest_try(in, (struct resource){"GET", "/cells", .query = query}, NULL);
        const json_t *cells = json_object_get(page, "cells");
        for (size_t i = 0; i < json_array_size(cells) && !found; i++)
            found = is_addressed(addressed, json_array_get(cells, i));
        more = offset + page_rows < number_of(page, "total");
        json_decref(page);
    }
    json_decref(query);
    return found;
}

void await_cells(const struct invocation *in, const char *rat, int64_t until_us)
{
    struct addressed addressed = {.rat = rat};
    struct refusal refusal;
    /* The daemon will say what is wrong with an area that cannot be read. */
    bool readable = selection_parse(&addressed.area, json_object_get(in->body, "area"), &refusal);
    if (readable && !addressed.area.given)
        addressed.names = names_in_warning(in);
    while (readable && monotonic_us() < until_us && any_is_down(in, &addressed))
        usleep(POLL_US);
    json_decref(addressed.names);
    free(addressed.area.selectors);
}
