#include "tests/unit/daemon/store/promises.h"

#define CELLS 4
#define WARNINGS_MAX 40

#define HOLDS(condition) ((condition) ? (void)0 : broken(__LINE__, #condition))

struct state {
    /* Newest first. Two bits for each cell: it is on the air, and it has its text. */
    struct seen {
        uint32_t name, parts;
    } warnings[WARNINGS_MAX];
    int64_t arrivals_us[WARNINGS_MAX];
    uint32_t indications_owed[CELLS];
    uint32_t with_data, count;
};

static struct {
    uint64_t seed;
    struct state *states;
    size_t count, capacity;
    size_t answered;    /* the state at the latest request that was answered */
    size_t said_stored; /* likewise, of those whose answer said that they were stored */
    unsigned owed_lost; /* the cells for which the CBC must still be told "data lost" */
    /* Since the last start. */
    bool healthy, rebooted, crashed, damaged, unknowable;
} past;

static _Noreturn void broken(int line, const char *what)
{
    fprintf(stderr, "In the story with seed %ju:\n", (uintmax_t)past.seed);
    disk_end();
    rig_fail(__FILE__, line, what);
}

static unsigned cell_number(const struct cell *cell)
{
    unsigned number = 0;
    while (rig->network.by_name[number] != cell)
        number++;
    return number;
}

static struct state look(void)
{
    struct state state = {.with_data = cells_with_data()};
    for (size_t i = 0; i < rig->network.cell_count; i++)
        state.indications_owed[i] = rig->network.by_name[i]->indications_owed;
    for (const struct warning *w = rig->network.warnings; w; w = w->next) {
        if (!w->active)
            continue;
        REQUIRE(state.count < WARNINGS_MAX);
        state.arrivals_us[state.count] = w->arrival_us;
        struct seen *seen = &state.warnings[state.count++];
        seen->name = (uint32_t)w->payload->message.id << 16 | w->payload->message.serial;
        for (const struct cell_record *record = w->records; record < w->records + w->count;
             record++)
            if (record->state == RECORD_ACTIVE)
                seen->parts |= (record->has_text ? 3U : 1U) << 2 * cell_number(record->cell);
    }
    return state;
}

size_t promises_note_state(void)
{
    struct state state = look();
    if (memcmp(&state, &past.states[past.count - 1], sizeof state) != 0) {
        past.states = grow(past.states, &past.capacity, past.count + 1, sizeof state);
        past.states[past.count++] = state;
    }
    return past.count - 1;
}

void promises_start(void)
{
    memset(&past, 0, sizeof past);
    past.seed = host.seed;
    past.states = NEW(struct state);
    past.count = past.capacity = 1;
    past.owed_lost = ALL_CELLS;
}

void promises_end(void)
{
    free(past.states);
}

void promises_note_answer(size_t state, bool said_stored)
{
    past.answered = state;
    past.said_stored = said_stored ? state : past.said_stored;
    fault_counts.answers++;
    fault_counts.unstored_answers += !said_stored;
}

void promises_note_restart_indicated(unsigned cells)
{
    past.owed_lost &= ~cells;
    promises_note_state();
}

void promises_note_end(enum ending ending, bool disk_failed, bool mark_is_stuck)
{
    past.healthy = !disk_failed;
    past.rebooted = ending == ENDING_POWER_CUT;
    past.crashed = ending == ENDING_SIGKILL;
    /* The limit that docs/operations.md states: the disk took nothing from the start on. */
    past.unknowable = past.rebooted && mark_is_stuck;
}

void promises_note_failed_start(void)
{
    past.healthy &= !disk.failed_calls;
}

void promises_excuse_damage(void)
{
    past.damaged = true;
}

static uint32_t parts_in(const struct state *state, uint32_t name)
{
    for (size_t i = 0; i < state->count; i++)
        if (state->warnings[i].name == name)
            return state->warnings[i].parts;
    return 0;
}

/* A request that was not answered may or may not count, so any state from the last answer will do.
 * The order of the warnings is part of it. */
static bool is_as_answered(const struct state *now, bool with_indications_owed)
{
    for (const struct state *s = past.states + past.answered; s < past.states + past.count; s++)
        if (memcmp(s->warnings, now->warnings, sizeof s->warnings) == 0 &&
            (!with_indications_owed ||
             (s->with_data == now->with_data &&
              memcmp(s->indications_owed, now->indications_owed, sizeof s->indications_owed) == 0)))
            return true;
    return false;
}

static bool has_revived(const struct state *now)
{
    for (const struct seen *w = now->warnings; w < now->warnings + now->count; w++) {
        uint32_t allowed = 0;
        for (size_t i = past.answered; i < past.count; i++)
            allowed |= parts_in(&past.states[i], w->name);
        if (w->parts & ~allowed)
            return true;
    }
    return false;
}

static bool has_lost_what_was_stored(const struct state *now)
{
    const struct state *stored = &past.states[past.said_stored];
    for (const struct seen *w = stored->warnings; w < stored->warnings + stored->count; w++) {
        uint32_t due = w->parts;
        for (size_t i = past.said_stored; i < past.count; i++)
            due &= parts_in(&past.states[i], w->name);
        if (due & ~parts_in(now, w->name))
            return true;
    }
    return false;
}

static bool has_same_ages(const struct state *now)
{
    const struct state *last = &past.states[past.count - 1];
    for (size_t i = 0; i < now->count; i++)
        for (size_t j = 0; j < last->count; j++)
            if (now->warnings[i].name == last->warnings[j].name &&
                now->arrivals_us[i] != last->arrivals_us[j])
                return false;
    return true;
}

static bool times_are_in_order(const struct state *now)
{
    for (size_t i = 0; i < now->count; i++)
        if (now->arrivals_us[i] > (i ? now->arrivals_us[i - 1] : rig->now_us))
            return false;
    return true;
}

void promises_check(void)
{
    const struct state now = look();
    bool complete = is_as_answered(&now, false);
    if (!complete)
        past.owed_lost = ALL_CELLS;
    if (past.unknowable && now.with_data & past.owed_lost) {
        fault_counts.unknowable++;
        past.owed_lost &= ~now.with_data;
    }
    HOLDS(!(now.with_data & past.owed_lost));
    HOLDS(times_are_in_order(&now));
    if (!past.damaged) {
        HOLDS(!has_lost_what_was_stored(&now));
        HOLDS(past.rebooted || !has_revived(&now));
        HOLDS(!past.crashed || has_same_ages(&now));
        /* No false alarm, and no owed indication forgotten. */
        HOLDS(!past.healthy || past.rebooted || is_as_answered(&now, true));
    }
    fault_counts.really_lost += !complete;
    fault_counts.said_available += now.with_data != 0;
    fault_counts.said_lost += now.with_data == 0;
    past.answered = promises_note_state();
    past.damaged = false;
}
