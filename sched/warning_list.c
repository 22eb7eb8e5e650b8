#include "sched/warning_list.h"

#include "sched/cell/cell.h"
#include "sched/delivery/delivery.h"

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

struct warning *warnings_take_surplus(struct network *network)
{
    size_t ended = 0, records = 0, records_max = MAX(ENDED_RECORDS_MIN, 4 * network->cell_count);
    for (struct warning **link = &network->warnings; *link; link = &(*link)->next) {
        struct warning *warning = *link;
        if (warning->active)
            continue;
        if (!warning->superseded) {
            ended++;
            records += warning->count;
        }
        bool is_surplus =
            warning->superseded || ended > WARNINGS_ENDED_MAX || records > records_max;
        if (is_surplus && !warning->scheduled_count) {
            *link = warning->next;
            return warning;
        }
    }
    return NULL;
}
