#include "daemon/api/listing.h"

#include "daemon/api/query.h"

#define SLICE_US 300
#define SLICES_WITHOUT_PERMIT 4
#define ITEMS_BETWEEN_CLOCK_READINGS 64

struct listing {
    visitor *visit;
    void *handler_context; /* the call's own, which the visitor expects */
    uint32_t offset, limit;
    size_t index; /* of the next item to visit */
    size_t total; /* matches so far */
    json_t *rows;
    bool ended;
};

static void list_slice(struct call *call)
{
    struct listing *l = call->context;
    int64_t until_us = monotonic_us() + SLICE_US;
    call->context = l->handler_context;
    while (!l->ended) {
        json_t *row = NULL;
        bool on_page = l->total >= l->offset && l->total - l->offset < l->limit;
        enum visit visit = l->visit(call, l->index++, on_page ? &row : NULL);
        l->ended = visit == VISIT_END;
        l->total += visit == VISIT_MATCH;
        if (row)
            json_array_append_new(l->rows, row);
        /* To skip an item costs less than to read the clock. */
        bool reads_clock = row || l->index % ITEMS_BETWEEN_CLOCK_READINGS == 0;
        if (reads_clock && monotonic_us() >= until_us)
            break;
    }
    call->context = l;
}

bool listing_run(struct call *call, const char *name, uint32_t default_limit, visitor *visit)
{
    struct listing l = {.visit = visit, .handler_context = call->context, .limit = default_limit};
    if (!query_number(call, "offset", UINT32_MAX, &l.offset) ||
        !query_number(call, "limit", LISTING_MAX_ROWS, &l.limit))
        return false;
    l.rows = json_array();
    call->context = &l;
    for (size_t slices = 1; call_run(call, list_slice) && !l.ended; slices++)
        if (slices == SLICES_WITHOUT_PERMIT && !call_acquire_permit(call, WORK_LISTING))
            break;
    call->context = l.handler_context;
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
