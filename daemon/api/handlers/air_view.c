#include "daemon/api/handlers/air_view.h"

#include "daemon/api/query.h"
#include "sched/warning_list.h"

#define SECONDS_MAX 3600

static void cover_warning(struct air_view *view, const struct warning *w)
{
    view->warning_id = (uint32_t)w->id;
    view->from_us = w->arrival_us;
    if (w->ended_us && !w->active) /* the cell goes on to withdraw its system information */
        view->until_us = MIN(view->until_us, w->ended_us + SECOND_US);
}

static void choose_cell(struct call *call)
{
    struct air_view *view = call->context;
    const struct cell *cell = call_find_cell(call, call->path_parameter);
    const struct warning *w =
        view->warning_id ? warning_find(&call->daemon->network, view->warning_id) : NULL;
    if (cell)
        view->excerpts[view->cell_count++] = air_excerpt_of(cell);
    view->from_us = view->until_us - view->length_s * SECOND_US;
    if (w) {
        cover_warning(view, w);
        view->until_us = MIN(view->until_us, view->from_us + view->length_s * SECOND_US);
    } else if (view->warning_id) {
        call_fail(call, MHD_HTTP_NOT_FOUND, "there is no warning \"%u\"", view->warning_id);
    }
}

/* Returns whether the query names a cell, even one that does not exist. */
static bool choose_cell_of_query(struct call *call)
{
    struct air_view *view = call->context;
    const char *name = query_text(call, "cell");
    const struct cell *cell = name ? call_find_cell(call, name) : NULL;
    if (cell)
        view->excerpts[view->cell_count++] = air_excerpt_of(cell);
    return name;
}

static void choose_warning(struct call *call)
{
    struct air_view *view = call->context;
    const struct warning *w = call->warning;
    cover_warning(view, w);
    if (choose_cell_of_query(call))
        return;
    size_t by_rat[RATS] = {0};
    for (size_t i = 0; i < w->count; i++) {
        const struct cell *cell = w->records[i].cell;
        if (!cell->node || w->records[i].state == RECORD_REFUSED)
            continue;
        if (by_rat[cell->config.rat]++ < AIR_VIEW_CELLS_MAX / COUNT(by_rat))
            view->excerpts[view->cell_count++] = air_excerpt_of(cell);
    }
}

/* An entry is numbered when it is complete, so the first is not always the earliest. */
static void choose_history(struct call *call)
{
    struct air_view *view = call->context;
    const struct history *history = &call->daemon->history;
    view->is_of_history = true;
    view->from_us = view->until_us;
    for (uint64_t n = MAX(history->first_number, view->after_number + UINT64_C(1));
         n < history->next_number; n++)
        view->from_us = MIN(view->from_us, history_get(history, n)->exchange.arrival_us);
    choose_cell_of_query(call);
}

static void fill_some(struct call *call)
{
    struct air_view *view = call->context;
    if (air_excerpt_fill(&view->excerpts[view->filled_count], &call->daemon->air_log))
        view->filled_count++;
}

/* Cells of one node have the same notes, so only the first of them copies any. */
static const struct air_excerpt *first_of_node(const struct air_view *view,
                                               const struct air_excerpt *e)
{
    const struct air_excerpt *first = view->excerpts;
    while (first->node_digest != e->node_digest)
        first++;
    return first;
}

static bool fill_all(struct call *call)
{
    struct air_view *view = call->context;
    while (view->filled_count < view->cell_count) {
        const struct air_excerpt *e = &view->excerpts[view->filled_count];
        if (first_of_node(view, e) != e)
            view->filled_count++;
        else if (!call_run(call, fill_some))
            return false;
    }
    return true;
}

static struct air_view *make_view(struct call *call, enum costly_work work,
                                  uint32_t default_seconds, void (*choose)(struct call *call))
{
    struct air_view *view = call->context = NEW(struct air_view);
    view->until_us = monotonic_us();
    view->unix_offset_us = unix_offset_us();
    view->length_s = default_seconds;
    bool is_chosen = query_number(call, "seconds", SECONDS_MAX, &view->length_s) &&
                     query_number(call, "warning", UINT32_MAX, &view->warning_id) &&
                     query_number(call, "after", UINT32_MAX, &view->after_number) &&
                     call_run(call, choose);
    if (is_chosen && call_acquire_permit(call, work) && fill_all(call))
        return view;
    air_view_free(view);
    return NULL;
}

struct air_view *air_view_of_cell(struct call *call, enum costly_work work,
                                  uint32_t default_seconds)
{
    return make_view(call, work, default_seconds, choose_cell);
}

struct air_view *air_view_of_warning(struct call *call, enum costly_work work)
{
    return make_view(call, work, 0, choose_warning);
}

struct air_view *air_view_of_history(struct call *call, enum costly_work work)
{
    return make_view(call, work, 0, choose_history);
}

void air_view_play(const struct air_view *view, const struct air_excerpt *excerpt,
                   void (*take)(void *user, const struct block *block, int64_t time_us), void *user)
{
    struct air_excerpt with_notes = *excerpt;
    with_notes.notes = first_of_node(view, excerpt)->notes;
    air_excerpt_play(&with_notes, view->from_us, view->until_us, take, user);
}

void air_view_free(struct air_view *view)
{
    for (size_t i = 0; i < view->cell_count; i++)
        air_excerpt_free(&view->excerpts[i]);
    free(view);
}
