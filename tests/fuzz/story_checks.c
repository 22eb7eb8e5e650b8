#include "tests/fuzz/story.h"

#define EVENT(name) IUB__REPORT__EVENT__##name
#define EVENTS (EVENT(PAGING_OCCASION) + 1)
#define KINDS_MAX 24

static char kinds[KINDS_MAX][KIND_SIZE];
/* Phones by warning, cell, kind, half and event. */
static unsigned account[WRITES_MAX][CELLS][KINDS_MAX][2][EVENTS];

static size_t kind_index(const char *name)
{
    size_t i = 0;
    while (kinds[i][0] && strcmp(kinds[i], name) != 0)
        REQUIRE(++i < KINDS_MAX);
    if (!kinds[i][0])
        snprintf(kinds[i], KIND_SIZE, "%s", name);
    return i;
}

static void on_event(void *rig, const struct phone_event *e)
{
    bool text = e->about_text || e->event == EVENT(GOT_TEXT);
    account[(e->serial >> 4) - 1][cell_index(e->cell)][kind_index(e->kind)][text][e->event]++;
}

static unsigned starts[CELLS];

static void on_start(const struct cell *cell)
{
    starts[cell_index(cell->config.name)]++;
}

unsigned story_starts(const char *cell)
{
    return starts[cell_index(cell)];
}

void story_listen(struct rig *rig)
{
    rig->simulator.on_event = on_event;
    rig->on_start = on_start;
    for (size_t i = 0; i < CELLS; i++)
        starts[i] = 1;
    memset(account, 0, sizeof account);
}

/* TS 29.168 4.3.3E.2: after a restart, the cell has none of the CBC's earlier warnings. */
static void check_forgotten(const struct story *s, const struct cell *cell)
{
    for (const struct written *w = s->writes; w < s->writes + s->count; w++)
        if (cell_find_warning(cell, w->warning) &&
            warning_record(w->warning, cell)->interface != INTERFACE_REST)
            REQUIRE(w->cells[cell_index(cell->config.name)].starts ==
                    story_starts(cell->config.name));
}

void story_check_indications(struct story *s, enum interface interface)
{
    struct indicated *last = s->last_indication[interface == INTERFACE_S1AP];
    for (struct indication indication; rig_indicate(s->rig, interface, "enb", &indication);) {
        for (size_t i = 0; i < indication.count; i++) {
            const struct cell *cell = indication.cells[i];
            struct indicated *before = &last[cell_index(cell->config.name)];
            bool has_restarted = before->starts != story_starts(cell->config.name);
            REQUIRE(indication.restart == cell->on_air);
            REQUIRE(has_restarted || (before->restart && !indication.restart));
            if (indication.restart && s->forgets)
                check_forgotten(s, cell);
            *before = (struct indicated){indication.restart, story_starts(cell->config.name)};
        }
    }
    const struct node *enb = network_node(&s->rig->network, "enb");
    for (size_t i = 0; i < enb->cell_count; i++) { /* and every change has been indicated */
        const struct indicated *now = &last[cell_index(enb->cells[i]->config.name)];
        REQUIRE(now->restart == enb->cells[i]->on_air &&
                now->starts == story_starts(enb->cells[i]->config.name));
    }
}

void story_check_recovery(struct story *s)
{
    const struct node *nb = network_node(&s->rig->network, "nb");
    for (size_t i = 0; i < nb->cell_count; i++) {
        struct cell *cell = nb->cells[i];
        for (struct written *w = s->writes; w < s->writes + s->count; w++) {
            const struct cell_record *t = warning_record(w->warning, cell);
            bool *held = &w->cells[cell_index(cell->config.name)].held;
            if (*held && (t->state == RECORD_FORGOTTEN || t->state == RECORD_REFUSED))
                REQUIRE(!cell->data_kept);
            *held = t && t->state == RECORD_ACTIVE;
        }
        cell->data_kept = true; /* as when a RESTART has been sent */
    }
}

static size_t aired(const struct aired_list *list, const struct cell_record *t, uint16_t serial,
                    int64_t from_us)
{
    size_t count = 0;
    for (const struct aired *a = list->items; a && a < list->items + list->count; a++)
        count += a->cell == t->cell && a->serial == serial && a->time_us >= from_us;
    return count;
}

/* Phones that want security ignore pages for a while, and read no CBS, once they have lacked it. */
static bool has_lacked_security(const struct story *s, const struct cell_record *t,
                                const struct phone_kind *kind)
{
    for (size_t n = 0; n < s->count; n++) {
        const unsigned *events =
            account[n][cell_index(t->cell->config.name)][kind_index(kind->name)][PART_PRIMARY];
        if (events[EVENT(NO_SECURITY_INFORMATION)] || (s->faulty && events[EVENT(T325_EXPIRED)]))
            return true;
    }
    return false;
}

/* Whether the request, the cell's layout or a fault is why phones with these events lack a half,
 * and not the scheduler. */
static bool is_excused(const struct story *s, const struct cell_record *t,
                       const struct phone_kind *kind, enum part part,
                       const unsigned events[2][EVENTS])
{
    bool umts = t->cell->config.rat == RAT_UMTS;
    /* They were to be woken by another request's primary, which may have been stopped. */
    if (umts && part == PART_TEXT && !t->has_primary && kind->text == IUB__PHONES__TEXT__WHEN_PAGED)
        return true;
    if (has_lacked_security(s, t, kind))
        return true;
    if (part == PART_PRIMARY)
        return false;
    return t->lost_text ||
           (events[PART_TEXT][EVENT(PAGING_OCCASION)] && paging_conflict_frames(t->cell->profile));
}

static void check_kind(const struct story *s, size_t n, const struct cell_record *t,
                       const struct kind_verdict *judged)
{
    const struct phone_kind *kind = judged->tally.kind;
    const unsigned(*events)[EVENTS] =
        account[n][cell_index(t->cell->config.name)][kind_index(kind->name)];
    const unsigned got[2] = {events[PART_PRIMARY][EVENT(ALERTED)],
                             events[PART_TEXT][EVENT(GOT_TEXT)]};
    for (enum part part = PART_PRIMARY; part <= PART_TEXT; part++) {
        uint32_t expected = judged->expected[part], counted = judged->tally.got[part].count;
        if (got[part] != expected || counted != expected)
            TELL(s->rig, "  %s, half %d: %u expected, %u got it, %u counted, event %u", kind->name,
                 part, expected, got[part], counted, judged->tally.silent_because[part]);
        /* The report never counts a phone that lacks it, and misses one only with a link. */
        REQUIRE(s->reloaded ? got[part] || !counted : counted <= got[part]);
        REQUIRE(s->faulty || counted == got[part]);
        REQUIRE(counted == expected || judged->verdict == VERDICT_MISSED);
        if (t->state == RECORD_COMPLETED && !s->reloaded)
            REQUIRE(got[part] >= expected || is_excused(s, t, kind, part, events));
    }
}

static void check_record(const struct story *s, size_t n, const struct cell_record *t)
{
    const struct rig *rig = s->rig;
    const struct written *w = &s->writes[n];
    const struct message *m = &w->warning->payload->message;
    size_t texts = aired(&rig->texts, t, m->serial, 0);
    TELL(rig, "%u in %s: %s, %u counted, %zu aired", m->serial, t->cell->config.name,
         record_state_names[t->state], t->sent, texts);
    REQUIRE(s->faulty ? t->sent <= texts : t->sent == texts);
    REQUIRE(!t->timing.broadcasts || t->sent <= t->timing.broadcasts);
    if (w->killed_us && !s->faulty)
        REQUIRE(!aired(&rig->blocks, t, m->serial, w->killed_us + 200 * MS_US));
    if (t->state == RECORD_COMPLETED && !s->reloaded)
        REQUIRE(!t->has_text || t->sent == t->timing.broadcasts);
    struct cell_verdict judged;
    judge_cell(w->warning, t, rig->now_us, &judged);
    REQUIRE(t->state != RECORD_REFUSED || judged.verdict == VERDICT_MISSED);
    for (size_t i = 0; i < judged.kind_count; i++)
        check_kind(s, n, t, &judged.kinds[i]);
}

void story_check_warnings(const struct story *s)
{
    for (size_t n = 0; n < s->count; n++)
        for (size_t i = 0; i < s->writes[n].warning->count; i++)
            check_record(s, n, &s->writes[n].warning->records[i]);
}
