#include "sched/warning.h"

#include "sched/delivery.h"
#include "sched/network.h"

const char *const interface_names[INTERFACES] = {"sabp", "sbcap", "s1ap", "rest"};
const char *const record_state_names[RECORD_STATES] = {
    "active", "completed", "killed", "replaced", "removed", "refused", "forgotten"};
const char *const result_names[RESULTS] = {
    "done",       "duplicate",   "unknown_area",      "cell_down",
    "no_ctch",    "no_capacity", "too_many_warnings", "too_long",
    "key_in_use", "not_found",   "nothing_to_send",   "enb_not_set_up"};
const char *const result_texts[RESULTS] = {
    [RESULT_DONE] = "done",
    [RESULT_DUPLICATE] = "this identifier and serial are on the air already",
    [RESULT_UNKNOWN_AREA] = "no cell has this identity",
    [RESULT_CELL_DOWN] = "the cell is locked or its node is down",
    [RESULT_NO_CTCH] = "the cell has no CTCH to carry text",
    [RESULT_NO_CAPACITY] = "the channel cannot meet the repetition period",
    [RESULT_TOO_MANY] = "too many warnings are on the air",
    [RESULT_TOO_LONG] = "the content does not fit 64 segments (LTE) or 1246 octets (UMTS)",
    [RESULT_KEY_IN_USE] = "a message with this identifier and message code is on the air",
    [RESULT_NOT_FOUND] = "no such message is on the air",
    [RESULT_NOTHING_TO_SEND] = "the request has no primary notification and no text to broadcast",
    [RESULT_ENB_NOT_SET_UP] =
        "no MME had accepted the cell's eNB, so none could send it the warning",
};

struct warning *warning_new(struct network *network, const struct message *message)
{
    struct warning *warning = NEW(struct warning);
    warning->network = network;
    warning->payload = payload_new(message);
    warning->ended_by = RECORD_COMPLETED;
    return warning;
}

void warning_register(struct warning *warning)
{
    struct network *network = warning->network;
    if (!warning->id)
        warning->id = network->last_warning_id + 1;
    network->last_warning_id = MAX(network->last_warning_id, warning->id);
    warning->next = network->warnings;
    network->warnings = warning;
    warning_touch(warning);
}

void warning_free(struct warning *warning)
{
    for (size_t i = 0; i < warning->count; i++) {
        cell_unref(warning->records[i].cell);
        free(warning->records[i].tallies);
    }
    reception_free(warning->reception);
    findings_free(&warning->findings);
    payload_unref(warning->payload);
    free(warning->records);
    free(warning->by_cell);
    free(warning);
}

struct warning *warning_find(const struct network *network, uint64_t id)
{
    struct warning *warning = network->warnings;
    while (warning && (warning->id != id || warning->superseded))
        warning = warning->next;
    return warning;
}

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
    warning->records_added = true;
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

enum record_state warning_state(const struct warning *warning)
{
    return warning->active ? RECORD_ACTIVE : warning->ended_by;
}

struct warning *warnings_take_surplus(struct network *network)
{
    size_t ended = 0, records = 0;
    for (struct warning **link = &network->warnings; *link; link = &(*link)->next) {
        struct warning *warning = *link;
        if (warning->active)
            continue;
        bool surplus =
            warning->superseded || ++ended > WARNINGS_ENDED_MAX ||
            (records += warning->count) > MAX(ENDED_RECORDS_MIN, 4 * network->cell_count);
        if (surplus && !warning->scheduled_count) {
            *link = warning->next;
            return warning;
        }
    }
    return NULL;
}
