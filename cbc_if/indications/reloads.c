#include "cbc_if/indications/reloads.h"

#include "cbc_if/indications/owed.h"
#include "cbc_if/protocols.h"
#include "sched/warning_list.h"

#define WARNINGS_NAMED 6
#define WRITES_IN_A_TURN 1024 /* of the loop */
#define UNRESOLVED_RETRY_US (100 * MS_US)

/* One warning that is to be sent again to one cell. */
struct expected_write {
    uint64_t warning_id;
    struct cell *cell;  /* holds a reference */
    int64_t started_us; /* the cell's, at the restart that the indication was about */
};

struct expected_reload {
    STAILQ_ENTRY(expected_reload) queue;
    enum interface interface;
    uint64_t entry_number; /* the indication's, in the history */
    int64_t deadline_us;
    enum { INDICATION_IN_FLIGHT, INDICATION_ARRIVED, INDICATION_LOST } fate;
    struct expected_write *writes; /* owned; those of one warning are side by side */
    size_t count, capacity;
};

/* Whether the CBC, for all it knows, still wants the warning in the cell. */
static bool is_wanted(const struct warning *warning, const struct cell_record *record)
{
    if (record->state == RECORD_REFUSED)
        return record->awaits_reload && warning->active;
    return record->state == RECORD_ACTIVE || record->state == RECORD_FORGOTTEN;
}

static bool needs_reload(const struct warning *warning, const struct cell_record *record,
                         enum interface interface)
{
    if (record->interface != interface || !is_wanted(warning, record))
        return false;
    if (record->state != RECORD_ACTIVE)
        return true;
    /* A PWS Restart Indication says that nothing is on the air, even if the cell has resumed it. */
    bool was_resumed = record->arrival_us < record->cell->started_us;
    return was_resumed && !protocol_of(interface)->can_say_data_available;
}

static void expect_writes(struct expected_reload *reload, struct warning *warning,
                          const struct indication *indication)
{
    for (size_t i = 0; i < indication->count; i++) {
        struct cell *cell = indication->cells[i];
        bool may_have_record = warning->awaiting || cell_find_warning(cell, warning);
        struct cell_record *record = may_have_record ? warning_record(warning, cell) : NULL;
        if (!record || !needs_reload(warning, record, reload->interface))
            continue;
        /* TS 29.168 4.3.3E.2: one restart needs one reload, however often it is indicated. */
        bool was_indicated =
            cell_indication_marks(cell, reload->interface)->reload_history_number != 0;
        if (was_indicated && !record->awaits_reload)
            continue;
        record_await_reload(warning, record, true);
        reload->writes =
            grow(reload->writes, &reload->capacity, reload->count + 1, sizeof *reload->writes);
        reload->writes[reload->count++] =
            (struct expected_write){warning->id, cell_ref(cell), cell->started_us};
    }
}

struct expected_reload *reload_expect(const struct indication *indication, enum interface interface,
                                      uint64_t entry_number)
{
    const struct network *network = indication->cells[0]->node->network;
    struct expected_reload reload = {.interface = interface, .entry_number = entry_number};
    for (struct warning *warning = network->warnings; warning; warning = warning->next)
        if (!warning->superseded && (warning->active || warning->awaiting))
            expect_writes(&reload, warning, indication);
    for (size_t i = 0; i < indication->count; i++)
        cell_indication_marks(indication->cells[i], interface)->reload_history_number =
            entry_number;
    return reload.count ? new_copy(&reload, sizeof reload) : NULL;
}

void reload_start(struct expected_reloads *reloads, struct expected_reload *reload, int64_t now_us)
{
    reload->deadline_us = now_us + RELOAD_US;
    STAILQ_INSERT_TAIL(reloads, reload, queue);
}

void reload_resolve(struct expected_reload *reload, bool arrived)
{
    reload->fate = arrived ? INDICATION_ARRIVED : INDICATION_LOST;
}

/* Returns whether the write is overdue. `warning` is NULL if it is no longer listed.
 *
 * A cell that lacks the warning goes on awaiting it, so that a late reload still counts toward the
 * same warning. A cell that has gone down since is the concern of a later indication. */
static bool end_wait(struct warning *warning, const struct expected_write *write)
{
    struct cell_record *record = warning ? warning_record(warning, write->cell) : NULL;
    if (!record || !record->awaits_reload)
        return false;
    bool has_restarted_again = write->cell->started_us != write->started_us;
    if (has_restarted_again)
        return false;
    bool is_overdue = is_wanted(warning, record) && write->cell->on_air && !record->is_faulted;
    bool lacks_warning = record->state == RECORD_FORGOTTEN || record->state == RECORD_REFUSED;
    if (!lacks_warning)
        record_await_reload(warning, record, false);
    return is_overdue;
}

/* `previous` is the warning of the write before. It is mostly the same, which saves a search. */
static struct warning *warning_of(const struct expected_write *write, struct warning *previous,
                                  const struct network *network)
{
    if (previous && previous->id == write->warning_id)
        return previous;
    return warning_find(network, write->warning_id);
}

/* The indication was lost, so nobody is blamed. In each cell for which no later indication has been
 * sent, the next one will ask afresh for what is missing. */
static void withdraw(const struct expected_reload *reload, const struct network *network)
{
    struct warning *warning = NULL;
    for (size_t i = 0; i < reload->count; i++) {
        const struct expected_write *write = &reload->writes[i];
        struct indication_marks *marks = cell_indication_marks(write->cell, reload->interface);
        warning = warning_of(write, warning, network);
        bool was_indicated_since = marks->reload_history_number > reload->entry_number;
        if (!was_indicated_since && end_wait(warning, write))
            marks->reload_history_number = 0;
    }
}

static void add_finding_to_warning(struct warning *warning, const struct expected_reload *reload,
                                   const struct cell *cell)
{
    const struct message *message = &warning->payload->message;
    findings_add_at(
        &warning->findings, FINDING_NO_RELOAD, protocol_of(reload->interface)->reload_clause,
        "Cells such as %s restarted, as history entry %ju says. Identifier %u with "
        "serial number 0x%04X was not sent to them again within 10 s.",
        cell->config.name, (uintmax_t)reload->entry_number, message->id, message->serial);
    warning_touch(warning);
}

static void add_finding_to_history(const struct expected_reload *reload, const char *warning_names,
                                   const struct daemon_services *services)
{
    struct findings findings = {0};
    findings_add_at(&findings, FINDING_NO_RELOAD, protocol_of(reload->interface)->reload_clause,
                    "No reload followed within 10 s for %s.", warning_names);
    services->amend_history(services->user, reload->entry_number, &findings);
    findings_free(&findings);
}

/* The indication arrived, and the peer's time is up. */
static void report_overdue(const struct expected_reload *reload,
                           const struct daemon_services *services)
{
    struct detail names = {0};
    size_t overdue_count = 0; /* of warnings */
    struct warning *warning = NULL;
    const struct warning *last_reported = NULL;
    for (size_t i = 0; i < reload->count; i++) {
        const struct expected_write *write = &reload->writes[i];
        warning = warning_of(write, warning, services->network);
        bool is_overdue = end_wait(warning, write);
        if (!is_overdue || warning == last_reported)
            continue;
        last_reported = warning;
        add_finding_to_warning(warning, reload, write->cell);
        if (overdue_count < WARNINGS_NAMED)
            detail_append(&names, "%swarning %ju (identifier %u, serial number 0x%04X)",
                          overdue_count ? ", " : "", (uintmax_t)warning->id,
                          warning->payload->message.id, warning->payload->message.serial);
        overdue_count++;
    }
    if (overdue_count > WARNINGS_NAMED)
        detail_append(&names, " and %zu more", overdue_count - WARNINGS_NAMED);
    if (overdue_count)
        add_finding_to_history(reload, names.text, services);
}

static void drop_first(struct expected_reloads *reloads)
{
    struct expected_reload *reload = STAILQ_FIRST(reloads);
    STAILQ_REMOVE_HEAD(reloads, queue);
    for (size_t i = 0; i < reload->count; i++)
        cell_unref(reload->writes[i].cell);
    free(reload->writes);
    free(reload);
}

int64_t reloads_check(struct expected_reloads *reloads, const struct daemon_services *services,
                      int64_t now_us)
{
    size_t writes_checked = 0;
    while (!STAILQ_EMPTY(reloads)) {
        const struct expected_reload *first = STAILQ_FIRST(reloads);
        if (first->deadline_us > now_us || writes_checked >= WRITES_IN_A_TURN)
            return MAX(first->deadline_us, now_us);
        if (first->fate == INDICATION_IN_FLIGHT) /* only if the loop has stalled */
            return now_us + UNRESOLVED_RETRY_US;
        if (first->fate == INDICATION_ARRIVED)
            report_overdue(first, services);
        else
            withdraw(first, services->network);
        writes_checked += first->count;
        drop_first(reloads);
    }
    return NEVER;
}

void reloads_free(struct expected_reloads *reloads)
{
    while (!STAILQ_EMPTY(reloads))
        drop_first(reloads);
}
