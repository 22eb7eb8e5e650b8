#include "sched/warning.h"

#include "sched/cell/cell.h"
#include "sched/network.h"

const char *const interface_names[INTERFACES] = {"sabp", "sbcap", "s1ap", "rest"};
const char *const record_state_names[RECORD_STATES] = {
    "active", "completed", "killed", "replaced", "removed", "refused", "forgotten"};
void warning_touch(struct warning *warning)
{
    warning->progressed = warning->network->changed = true;
}

/* The cell's place in the hash table, or the free place that it would get. */
static uint32_t *place_of(const struct warning *warning, const struct cell *cell)
{
    uintptr_t address = (uintptr_t)cell;
    size_t at = hash_octets(HASH_START, &address, sizeof address) % warning->by_cell_size;
    while (warning->by_cell[at] && warning->records[warning->by_cell[at] - 1].cell != cell)
        at = (at + 1) % warning->by_cell_size;
    return &warning->by_cell[at];
}

static void index_records(struct warning *warning)
{
    free(warning->by_cell);
    warning->by_cell_size = 4 * warning->count + 1;
    warning->by_cell = new_zeroed(warning->by_cell_size, sizeof *warning->by_cell);
    for (size_t i = 0; i < warning->count; i++)
        *place_of(warning, warning->records[i].cell) = (uint32_t)i + 1;
}

struct cell_record *warning_record(struct warning *warning, const struct cell *cell)
{
    if (!warning->by_cell)
        index_records(warning);
    uint32_t place = *place_of(warning, cell);
    return place ? &warning->records[place - 1] : NULL;
}

uint32_t warning_add_record(struct warning *warning, struct cell *cell, int64_t arrival_us)
{
    warning->records =
        grow(warning->records, &warning->capacity, warning->count + 1, sizeof(struct cell_record));
    warning->records[warning->count] = (struct cell_record){.cell = cell_ref(cell),
                                                            .state = RECORD_REFUSED,
                                                            .arrival_us = arrival_us,
                                                            .population = cell->population};
    warning->records_added = warning->stored_report_outdated = true;
    warning->unstored_reports++;
    warning_touch(warning);
    uint32_t index = (uint32_t)warning->count++;
    if (warning->by_cell && 2 * warning->count > warning->by_cell_size)
        index_records(warning);
    else if (warning->by_cell)
        *place_of(warning, cell) = index + 1;
    return index;
}

void record_await_reload(struct warning *warning, struct cell_record *record, bool awaits)
{
    warning->awaiting -= record->awaits_reload;
    warning->awaiting += awaits;
    record->awaits_reload = awaits;
    warning_touch(warning);
}

void record_set_state(struct warning *warning, struct cell_record *record, enum record_state state)
{
    bool was_active = warning->active > 0;
    warning->active -= record->state == RECORD_ACTIVE;
    warning->active += state == RECORD_ACTIVE;
    warning->network->active_warnings -= was_active;
    warning->network->active_warnings += warning->active > 0;
    if (state != RECORD_ACTIVE && state != RECORD_COMPLETED && state != RECORD_REFUSED)
        warning->ended_by = state;
    if (state == RECORD_ACTIVE && warning->ended_by == RECORD_FORGOTTEN)
        warning->ended_by = RECORD_COMPLETED;
    record->state = (uint8_t)state;
    warning_touch(warning);
}

void record_note_report_stored(struct warning *warning, struct cell_record *record)
{
    warning->unstored_reports -= !record->report_stored;
    record->report_stored = true;
}

void record_note_report_changed(struct warning *warning, struct cell_record *record)
{
    warning->unstored_reports += record->report_stored;
    warning->stored_report_outdated |= record->report_stored;
    record->report_stored = false;
}

enum record_state warning_state(const struct warning *warning)
{
    return warning->active ? RECORD_ACTIVE : warning->ended_by;
}
