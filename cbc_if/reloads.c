#include "cbc_if/reloads.h"

#define WARNINGS_NAMED 6

/* What one indication has made due, with each warning's cells side by side. */
struct reload {
    STAILQ_ENTRY(reload) queue;
    enum interface interface;
    uint64_t number;
    int64_t until_us;
    struct due {
        uint64_t warning_id;
        struct cell *cell;  /* referenced */
        int64_t started_us; /* the restart that the indication was about */
    } * dues;
    size_t count, capacity;
};

/* Whether the CBC, for all it knows, still wants the warning in the cell. */
static bool is_wanted(const struct warning *w, const struct target *t)
{
    return t->state == TARGET_ACTIVE || t->state == TARGET_FORGOTTEN ||
           (t->state == TARGET_REFUSED && t->awaits_reload && w->active);
}

/* A PWS Restart Indication says that nothing is on the air, even if the cell has resumed it. */
static bool is_due(const struct warning *w, const struct target *t, enum interface interface)
{
    bool resumed = interface != INTERFACE_SABP && t->arrival_us < t->cell->started_us;
    return t->interface == interface && is_wanted(w, t) && (t->state != TARGET_ACTIVE || resumed);
}

static void add_dues(struct reload *reload, struct warning *w, struct cell *const *cells,
                     size_t count)
{
    for (size_t i = 0; i < count; i++) {
        struct target *t =
            w->awaiting || cell_find_warning(cells[i], w) ? warning_target(w, cells[i]) : NULL;
        if (!t || !is_due(w, t, reload->interface))
            continue;
        target_await_reload(w, t, true);
        reload->dues = grow(reload->dues, &reload->capacity, reload->count + 1, sizeof(struct due));
        reload->dues[reload->count++] =
            (struct due){w->id, cell_ref(cells[i]), cells[i]->started_us};
    }
}

void reloads_expect(struct reloads *reloads, const struct exchange *told, uint64_t number,
                    struct cell *const *cells, size_t count)
{
    struct reload reload = {
        .interface = told->interface, .number = number, .until_us = told->arrival_us + RELOAD_US};
    for (struct warning *w = cells[0]->node->network->warnings; w; w = w->next)
        if (!w->superseded && (w->active || w->awaiting))
            add_dues(&reload, w, cells, count);
    if (!reload.count)
        return;
    struct reload *kept = new_copy(&reload, sizeof reload);
    STAILQ_INSERT_TAIL(reloads, kept, queue);
}

/* Ends the wait. A cell that lacks the warning goes on awaiting it, so a late reload still counts
 * toward the same warning. One that has gone down since is a later indication's concern. */
static bool is_overdue(struct warning *w, const struct due *due)
{
    struct target *t = w ? warning_target(w, due->cell) : NULL;
    if (!t || !t->awaits_reload)
        return false;
    bool restarted_again = due->cell->started_us != due->started_us;
    bool overdue = is_wanted(w, t) && due->cell->on_air && !restarted_again;
    if (t->state != TARGET_FORGOTTEN && t->state != TARGET_REFUSED && !restarted_again)
        target_await_reload(w, t, false);
    return overdue;
}

static const char *clause_for(const struct reload *reload)
{
    return reload->interface == INTERFACE_SABP ? "TS 23.041 9.2.10" : NULL;
}

static void conclude(const struct reload *reload, const struct core *core)
{
    struct detail names = {0};
    size_t overdue = 0;
    const struct warning *named = NULL;
    for (const struct due *due = reload->dues; due < reload->dues + reload->count; due++) {
        struct warning *w = warning_find(core->network, due->warning_id);
        if (!is_overdue(w, due) || w == named)
            continue;
        named = w;
        if (overdue++ < WARNINGS_NAMED)
            detail_append(&names, "%swarning %ju (identifier %u, serial number 0x%04X)",
                          overdue > 1 ? ", " : "", (uintmax_t)w->id, w->payload->message.id,
                          w->payload->message.serial);
        findings_add_at(&w->findings, FINDING_NO_RELOAD, clause_for(reload),
                        "Cells such as %s restarted, as history entry %ju says. Identifier %u with "
                        "serial number 0x%04X was not sent to them again within 10 s.",
                        due->cell->config.name, (uintmax_t)reload->number, w->payload->message.id,
                        w->payload->message.serial);
        warning_touch(w);
    }
    if (!overdue)
        return;
    if (overdue > WARNINGS_NAMED)
        detail_append(&names, " and %zu more", overdue - WARNINGS_NAMED);
    struct findings findings = {0};
    findings_add_at(&findings, FINDING_NO_RELOAD, clause_for(reload),
                    "No reload followed within 10 s for %s.", names.text);
    core->amend(core->user, reload->number, &findings);
    findings_free(&findings);
}

static void drop_first(struct reloads *reloads)
{
    struct reload *reload = STAILQ_FIRST(reloads);
    STAILQ_REMOVE_HEAD(reloads, queue);
    for (size_t i = 0; i < reload->count; i++)
        cell_unref(reload->dues[i].cell);
    free(reload->dues);
    free(reload);
}

int64_t reloads_check(struct reloads *reloads, const struct core *core, int64_t now_us)
{
    for (; !STAILQ_EMPTY(reloads); drop_first(reloads)) {
        if (STAILQ_FIRST(reloads)->until_us > now_us)
            return STAILQ_FIRST(reloads)->until_us;
        conclude(STAILQ_FIRST(reloads), core);
    }
    return NEVER;
}

void reloads_free(struct reloads *reloads)
{
    while (!STAILQ_EMPTY(reloads))
        drop_first(reloads);
}
