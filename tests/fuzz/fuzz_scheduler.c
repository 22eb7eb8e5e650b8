/* Sequences of requests, link faults and reloads, with every kind of phone. The rig checks each
 * block against its channel. story_checks.c checks that the daemon's account is what went on the
 * air, that no phone was missed, and that what a CBC is told of cells is true. With PWS_STORY set,
 * it says what an input means. */
#include "tests/fuzz/story.h"

#include "iub/changes.h"

static const char *const names[CELLS] = {"u1", "u2", "l1", "l2"};
static const char *const profiles[] = {
    "", "ctch = on_demand\nsi_wait_ms = 1200\nnb = T/8\nsi_max_octets = 58\n",
    "ctch_n = 7\nctch_k = 3\nctch_schedule = yes\nduplex = tdd\nnb = 4T\n",
    "sccpch_bits = 408\nprocedure = current\nsib10_period_ms = 320\nsib12_period_ms = 80\n"};

static const char *settings(const struct story *s, unsigned profile)
{
    static char text[1024];
    snprintf(text, sizeof text,
             "after_restart = %s\n" FUZZ_PROFILES VALID_SIGNATURE "[profile default]\n%s"
             "[phones secure]\nsecurity = yes\nignore_pages_s = 5\n"
             "[phones secure_fach]\nstate = cell_fach\nsecurity = yes\nignore_pages_s = 5\n",
             s->forgets ? "forget" : "resume", profiles[profile]);
    return text;
}

static void note_taken(struct written *w, const char *only_cell)
{
    for (size_t i = 0; i < CELLS; i++)
        if (!only_cell || only_cell == names[i])
            w->cells[i].starts = story_starts(names[i]);
}

static void write_one(struct story *s)
{
    static const uint16_t ids[] = {4352, 4353, 4372, 4373, 4353, MESSAGE_ID_ETWS_TEST};
    unsigned halves = 1 + draw(&s->input, 3), id = draw(&s->input, COUNT(ids));
    struct message m = {
        .id = ids[id], .serial = (uint16_t)((s->count + 1) << 4), .has_primary = halves & 1};
    m.warning_type = m.id == MESSAGE_ID_ETWS_TEST ? WARNING_TEST << WARNING_TYPE_SHIFT : 0;
    m = m.has_primary && id ? rig_sign(s->rig, m) : m;
    if (halves & 2) {
        unsigned pages = 1 + draw(&s->input, 256) * CBS_PAGES_MAX / 256;
        m.category = draw(&s->input, CATEGORIES);
        m.concurrent = draw(&s->input, 2);
        uint32_t period_s = 1 + draw(&s->input, 8);
        give_text(&m, pages, period_s, draw(&s->input, 4));
    }
    unsigned where = draw(&s->input, 2 * CELLS), old = draw(&s->input, 4 * WRITES_MAX);
    const char *cell = where < CELLS ? names[where] : NULL;
    s->rig->interface = draw(&s->input, INTERFACES);
    struct outcome outcome = rig_request(s->rig, OPERATION_WRITE, m, cell,
                                         old > 0 && old <= s->count ? (int)old << 4 : -1);
    TELL(s->rig,
         "%s: write %u/%u to %s, old %u: primary %d, %zu octets, %s, concurrent %d, %u x %u s: %s",
         interface_names[s->rig->interface], m.id, m.serial, cell ? cell : "all", old << 4,
         m.has_primary, m.content.size, category_names[m.category], m.concurrent, m.broadcasts,
         m.period_s, result_names[outcome.result]);
    if (!outcome.warning)
        return;
    s->writes[s->count].warning = outcome.warning;
    note_taken(&s->writes[s->count++], NULL);
}

static void kill_one(struct story *s)
{
    struct written *w = &s->writes[draw(&s->input, s->count)];
    TELL(s->rig, "kill %u", w->warning->payload->message.serial);
    rig_request(s->rig, OPERATION_KILL, w->warning->payload->message, NULL, -1);
    w->killed_us = w->killed_us ? w->killed_us : s->rig->now_us;
}

/* As a CBC does that has heard of a restart. */
static void reload_awaited(struct story *s, struct written *w)
{
    for (size_t i = 0; i < CELLS; i++) {
        const struct cell *cell = network_cell(&s->rig->network, names[i]);
        const struct cell_record *t = warning_record(w->warning, cell);
        if (!t || !t->awaits_reload || !cell->on_air)
            continue;
        TELL(s->rig, "reload %u in %s", w->warning->payload->message.serial, names[i]);
        s->rig->interface = t->interface;
        REQUIRE(rig_request(s->rig, OPERATION_WRITE, w->warning->payload->message, names[i], -1)
                    .warning == w->warning);
        note_taken(w, names[i]);
    }
}

static void hear_from_cells(struct story *s)
{
    unsigned choice = draw(&s->input, 4);
    story_check_indications(s, choice & 1 ? INTERFACE_SBCAP : INTERFACE_S1AP);
    for (size_t n = 0; choice & 2 && n < s->count; n++)
        reload_awaited(s, &s->writes[n]);
}

static void disturb(struct story *s)
{
    struct rig *rig = s->rig;
    struct wire *wire = &rig->wires[draw(&s->input, 2)];
    struct cell *cell = rig->network.cells[draw(&s->input, CELLS)];
    enum { CUT, DELAY, SILENCE, STALL, LOCK, RELOAD, FAULTS } fault = draw(&s->input, FAULTS);
    int64_t amount = draw(&s->input, 64);
    s->faulty = true;
    TELL(rig, "%s: %s, %s, %d",
         ((const char *[]){"cut", "delay", "silence", "stall", "lock", "reload"})[fault],
         wire->node->name, cell->config.name, (int)amount);
    switch (fault) {
    case CUT:
        (wire->session ? wire_cut : wire_connect)(wire);
        break;
    case DELAY:
        wire->down_delay_us = amount * FRAME_US;
        break;
    case SILENCE:
        wire->silent = !wire->silent;
        break;
    case STALL:
        rig_stall(rig, amount * 50);
        break;
    case LOCK:
        iub_lock(&rig->iub, cell, !cell->locked);
        break;
    default:
        s->reloaded = true;
        rig_reload(rig, settings(s, amount % COUNT(profiles)), FUZZ_CELLS);
    }
}

static void mend(struct rig *rig)
{
    for (struct wire *wire = rig->wires; wire < rig->wires + 2; wire++) {
        wire->silent = false;
        wire->down_delay_us = 0;
    }
    rig_run(rig, 1000);
    for (struct wire *wire = rig->wires; wire < rig->wires + 2; wire++)
        if (!wire->session)
            wire_connect(wire);
    for (size_t i = 0; i < CELLS; i++)
        iub_lock(&rig->iub, rig->network.cells[i], false);
}

FUZZ(input)
{
    struct story s = {.input = input};
    unsigned profile = draw(&s.input, COUNT(profiles));
    s.forgets = draw(&s.input, 4) == 1;
    struct rig *rig = s.rig = must(rig_new(settings(&s, profile), FUZZ_CELLS, NULL));
    TELL(rig, "profile %u, forgets %d", profile, s.forgets);
    rig->step_us = 100 * MS_US;
    story_listen(rig);
    for (int step = 0; step < WRITES_MAX && s.input.size; step++) {
        unsigned what = draw(&s.input, 8);
        if (what < 4 || !s.count)
            write_one(&s);
        else if (what < 6)
            kill_one(&s);
        else if (what == 6)
            disturb(&s);
        else
            hear_from_cells(&s);
        rig_run(rig, (INT64_C(7) << draw(&s.input, 10)) - 7);
        story_check_recovery(&s);
    }
    mend(rig);
    rig_run(rig, 12000);
    story_check_indications(&s, INTERFACE_SBCAP);
    story_check_indications(&s, INTERFACE_S1AP);
    rig_request(rig, OPERATION_RESET, (struct message){0}, NULL, -1);
    rig_run(rig, 4000);
    REQUIRE(!rig->network.active_warnings &&
            (s.faulty || !rig->simulator.counters.untrue_schedules));
    story_check_warnings(&s);
    rig_free(rig);
}
