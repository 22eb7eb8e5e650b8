#include "cbc_if/reloads.h"

#define WARNINGS_NAMED 6
#define DUES_IN_A_TURN 1024 /* of the loop */
#define UNRESOLVED_RETRY_US (100 * MS_US)

/* What one indication has made due, with each warning's cells side by side. */
struct reload {
    STAILQ_ENTRY(reload) queue;
    enum interface interface;
    uint64_t number;
    int64_t until_us;
    enum { INDICATION_IN_FLIGHT, INDICATION_ARRIVED, INDICATION_LOST } fate;
    struct due {
        uint64_t warning_id;
        struct cell *cell;  /* referenced */
        int64_t started_us; /* the restart that the indication was about */
    } * dues;
    size_t count, capacity;
};

/* Whether the CBC, for all it knows, still wants the warning in the cell. */
static bool is_wanted(const struct warning *w, const struct cell_record *t)
{
    return t->state == RECORD_ACTIVE || t->state == RECORD_FORGOTTEN ||
           (t->state == RECORD_REFUSED && t->awaits_reload && w->active);
}

/* A PWS Restart Indication says that nothing is on the air, even if the cell has resumed it. */
static bool is_due(const struct warning *w, const struct cell_record *t, enum interface interface)
{
    bool resumed = interface != INTERFACE_SABP && t->arrival_us < t->cell->started_us;
    return t->interface == interface && is_wanted(w, t) && (t->state != RECORD_ACTIVE || resumed);
}

static void add_dues(struct reload *reload, struct warning *w, const struct indication *indication)
{
    for (size_t i = 0; i < indication->count; i++) {
        struct cell *cell = indication->cells[i];
        struct cell_record *t =
            w->awaiting || cell_find_warning(cell, w) ? warning_record(w, cell) : NULL;
        if (!t || !is_due(w, t, reload->interface))
            continue;
        /* TS 29.168 4.3.3E.2: one restart needs one reload, however often it is indicated. */
        if (cell_marks(cell, reload->interface)->reload_entry && !t->awaits_reload)
            continue;
        record_await_reload(w, t, true);
        reload->dues = grow(reload->dues, &reload->capacity, reload->count + 1, sizeof(struct due));
        reload->dues[reload->count++] = (struct due){w->id, cell_ref(cell), cell->started_us};
    }
}

struct reload *reload_expect(const struct indication *indication, enum interface interface,
                             uint64_t number)
{
    struct reload reload = {.interface = interface, .number = number};
    for (struct warning *w = indication->cells[0]->node->network->warnings; w; w = w->next)
        if (!w->superseded && (w->active || w->awaiting))
            add_dues(&reload, w, indication);
    for (size_t i = 0; i < indication->count; i++)
        cell_marks(indication->cells[i], interface)->reload_entry = number;
    return reload.count ? new_copy(&reload, sizeof reload) : NULL;
}

void reload_start(struct reloads *reloads, struct reload *reload, int64_t now_us)
{
    reload->until_us = now_us + RELOAD_US;
    STAILQ_INSERT_TAIL(reloads, reload, queue);
}

void reload_resolve(struct reload *reload, bool arrived)
{
    reload->fate = arrived ? INDICATION_ARRIVED : INDICATION_LOST;
}

/* Ends the wait. A cell that lacks the warning goes on awaiting it, so a late reload still counts
 * toward the same warning. One that has gone down since is a later indication's concern. */
static bool is_overdue(struct warning *w, const struct due *due)
{
    struct cell_record *t = w ? warning_record(w, due->cell) : NULL;
    if (!t || !t->awaits_reload)
        return false;
    bool restarted_again = due->cell->started_us != due->started_us;
    bool overdue = is_wanted(w, t) && due->cell->on_air && !restarted_again;
    if (t->state != RECORD_FORGOTTEN && t->state != RECORD_REFUSED && !restarted_again)
        record_await_reload(w, t, false);
    return overdue;
}

/* `last` is that of the due before, and saves a search. */
static struct warning *warning_of(const struct due *due, struct warning *last,
                                  const struct core *core)
{
    return last && last->id == due->warning_id ? last
                                               : warning_find(core->network, due->warning_id);
}

/* The indication was lost. Where none has followed it, the next asks afresh for what is missing. */
static void withdraw(const struct reload *reload, const struct core *core)
{
    struct warning *w = NULL;
    for (const struct due *due = reload->dues; due < reload->dues + reload->count; due++) {
        uint64_t *entry = &cell_marks(due->cell, reload->interface)->reload_entry;
        w = warning_of(due, w, core);
        if (*entry <= reload->number && is_overdue(w, due))
            *entry = 0;
    }
}

static const char *clause_for(const struct reload *reload)
{
    return reload->interface == INTERFACE_SABP ? "TS 23.041 9.2.10" : NULL;
}

static void conclude(const struct reload *reload, const struct core *core)
{
    struct detail names = {0};
    size_t overdue = 0;
    struct warning *w = NULL;
    const struct warning *named = NULL;
    for (const struct due *due = reload->dues; due < reload->dues + reload->count; due++) {
        w = warning_of(due, w, core);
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
    for (size_t done = 0; !STAILQ_EMPTY(reloads); drop_first(reloads)) {
        const struct reload *first = STAILQ_FIRST(reloads);
        if (first->until_us > now_us || done >= DUES_IN_A_TURN)
            return MAX(first->until_us, now_us);
        if (first->fate == INDICATION_IN_FLIGHT) /* only if the loop has stalled */
            return now_us + UNRESOLVED_RETRY_US;
        (first->fate == INDICATION_ARRIVED ? conclude : withdraw)(first, core);
        done += first->count;
    }
    return NEVER;
}

void reloads_free(struct reloads *reloads)
{
    while (!STAILQ_EMPTY(reloads))
        drop_first(reloads);
}
