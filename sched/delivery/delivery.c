#include "sched/delivery/delivery.h"

#define REPORTING_US (3 * SECOND_US) /* T325, and the time that a report takes */

void reception_free(struct reception *reception)
{
    if (!reception)
        return;
    free((void *)reception->content.data);
    free((void *)reception->coordinates.data);
    free(reception);
}

void reception_keep_text(struct reception *reception, uint8_t dcs, struct octets content,
                         struct octets coordinates)
{
    if (reception->content.size || !content.size || content.size > CONTENT_MAX_OCTETS ||
        coordinates.size > COORDINATES_MAX)
        return;
    reception->dcs = dcs;
    reception->content = octets_copy(content);
    reception->coordinates = octets_copy(coordinates);
}

static enum part part_of(const Iub__Report *report)
{
    return report->about_text || report->event == IUB__REPORT__EVENT__GOT_TEXT ? PART_TEXT
                                                                               : PART_PRIMARY;
}

/* What a phone had before the request came is an earlier warning's, whatever its serial number. */
static bool concerns(const struct scheduled_warning *scheduled, const Iub__Report *report)
{
    const struct cell_record *record = scheduled_record(scheduled);
    const struct message *m = scheduled_message(scheduled);
    if (m->id != report->message_id || m->serial != report->serial)
        return false;
    if (record->cell->node->epoch_us + report->base_us < record->arrival_us)
        return false;
    return part_of(report) == PART_TEXT ? record->sent || record->has_text : record->has_primary;
}

static const struct scheduled_warning *find_scheduled(const struct cell *cell,
                                                      const Iub__Report *report)
{
    FOR_EACH_SLOT (slot, cell->occupied)
        if (concerns(&cell->scheduled[slot], report))
            return &cell->scheduled[slot];
    for (size_t i = cell->ended_count; i-- > 0;)
        if (concerns(&cell->ended[i].scheduled, report))
            return &cell->ended[i].scheduled;
    return NULL;
}

static struct tally empty_tally(const struct phone_kind *kind)
{
    const struct part_tally nothing = {.median_ms = -1, .worst_ms = -1};
    return (struct tally){.kind = kind, .got = {[PART_PRIMARY] = nothing, [PART_TEXT] = nothing}};
}

static struct tally *find_tally(const struct scheduled_warning *scheduled, const char *name)
{
    struct cell_record *record = scheduled_record(scheduled);
    for (size_t i = 0; i < record->tally_count; i++)
        if (strcmp(record->tallies[i].kind->name, name) == 0)
            return &record->tallies[i];
    /* Phones that were there when the warning came, or that have arrived since. */
    const struct phone_kind *kind = population_kind(record->population, name);
    kind = kind ? kind : population_kind(record->cell->population, name);
    if (!kind || record->tally_count == CELL_KINDS_MAX)
        return NULL;
    record->tallies =
        must(reallocarray(record->tallies, record->tally_count + 1U, sizeof(struct tally)));
    record->tallies[record->tally_count] = empty_tally(kind);
    record_note_report_changed(scheduled->warning, record);
    return &record->tallies[record->tally_count++];
}

static bool is_right_text(const struct scheduled_warning *scheduled, const Iub__Report *report)
{
    const struct cell *cell = scheduled_record(scheduled)->cell;
    bool reports_coordinates = cell->population && cell->population->is_strict;
    bool has_coordinates =
        reports_coordinates && !cell->ops->without_coordinates(scheduled->is_etws);
    return report->digest == scheduled_payload(scheduled)->digest &&
           report->coordinates_digest ==
               (has_coordinates ? coordinates_digest(scheduled_message(scheduled)->coordinates)
                                : 0);
}

static bool may_yet_take_it(Iub__Report__Event refusal)
{
    return refusal == IUB__REPORT__EVENT__T325_EXPIRED ||
           refusal == IUB__REPORT__EVENT__IGNORING_PAGES ||
           refusal == IUB__REPORT__EVENT__PAGING_OCCASION;
}

/* `ms` is the report's base time, counted from the request's arrival. */
static void count_phones(struct tally *tally, struct reception *reception,
                         const Iub__Report *report, int64_t ms)
{
    enum part part = part_of(report);
    struct part_tally *got = &tally->got[part];
    for (size_t i = 0; i < report->n_steps_ms && got->count < tally->kind->count; i++) {
        ms += report->steps_ms[i];
        int32_t at_ms = (int32_t)MIN(MAX(ms, 0), INT32_MAX);
        got->worst_ms = MAX(got->worst_ms, at_ms);
        if (++got->count == howmany(tally->kind->count, 2))
            got->median_ms = at_ms;
        if (report->authentication == IUB__REPORT__AUTHENTICATION__AUTHENTICATED)
            tally->authenticated++;
        if (report->authentication == IUB__REPORT__AUTHENTICATION__NOT_AUTHENTICATED)
            tally->not_authenticated++;
        reception->curve[part][MIN(at_ms / CURVE_BIN_MS, CURVE_BINS - 1)]++;
    }
}

static void add_to_tally(struct tally *tally, const struct scheduled_warning *scheduled,
                         const Iub__Report *report)
{
    const struct cell_record *record = scheduled_record(scheduled);
    enum part part = part_of(report);
    if (report->event != IUB__REPORT__EVENT__ALERTED &&
        report->event != IUB__REPORT__EVENT__GOT_TEXT) {
        tally->silent_because[part] = (uint8_t)report->event;
        if (!may_yet_take_it(report->event))
            tally->got[part].refused += (uint32_t)report->n_steps_ms;
        return;
    }
    if (part == PART_TEXT && !is_right_text(scheduled, report)) {
        tally->wrong_text += (uint32_t)report->n_steps_ms;
        return;
    }
    int64_t base_us = record->cell->node->epoch_us + report->base_us;
    count_phones(tally, scheduled->warning->reception, report,
                 howmany(base_us - record->arrival_us, MS_US));
}

void delivery_report(struct cell *cell, const Iub__Report *report)
{
    const struct scheduled_warning *scheduled = find_scheduled(cell, report);
    struct tally *tally = scheduled ? find_tally(scheduled, report->kind) : NULL;
    if (!tally)
        return;
    struct warning *warning = scheduled->warning;
    if (!warning->reception)
        warning->reception = NEW(struct reception);
    reception_keep_text(warning->reception, (uint8_t)report->dcs,
                        (struct octets){report->content.data, report->content.len},
                        (struct octets){report->coordinates.data, report->coordinates.len});
    /* The phones of a node that has started afresh say it all again, which changes nothing. */
    uint8_t before[sizeof *tally];
    memcpy(before, tally, sizeof before);
    add_to_tally(tally, scheduled, report);
    if (memcmp(before, (const uint8_t *)tally, sizeof before) != 0)
        record_note_report_changed(warning, scheduled_record(scheduled));
}

static void follow_population(struct warning *warning, struct cell_record *record)
{
    const struct population *now = record->cell->population;
    if (!now || now == record->population)
        return;
    record->population = now;
    record_note_report_changed(warning, record);
    /* Where a kind has another number of phones, a count of only some of them means nothing. */
    for (struct tally *tally = record->tallies;
         tally && tally < record->tallies + record->tally_count; tally++) {
        const struct phone_kind *kind = population_kind(now, tally->kind->name);
        uint32_t primaries = tally->got[PART_PRIMARY].count, texts = tally->got[PART_TEXT].count;
        if (!kind || kind->count == tally->kind->count)
            continue;
        tally->got[PART_PRIMARY].count = primaries == tally->kind->count ? kind->count : 0;
        tally->got[PART_TEXT].count = texts == tally->kind->count ? kind->count : 0;
        tally->kind = kind;
    }
}

static bool some_phones_lack_it(const struct warning *warning, const struct cell_record *record)
{
    struct tally tallies[CELL_KINDS_MAX];
    size_t count = delivery_tallies(record, tallies);
    for (size_t i = 0; i < count; i++)
        for (enum part part = PART_PRIMARY; part <= PART_TEXT; part++)
            if (tallies[i].got[part].count <
                delivery_expected(warning, record, tallies[i].kind, part))
                return true;
    return false;
}

void delivery_start_again(struct warning *warning, struct cell_record *record)
{
    follow_population(warning, record);
    /* They have another chance, so the verdict is pending again. */
    if (record->report_stored && some_phones_lack_it(warning, record))
        record_note_report_changed(warning, record);
}

size_t delivery_tallies(const struct cell_record *record, struct tally tallies[CELL_KINDS_MAX])
{
    size_t count = 0;
    const struct population *population = record->population;
    for (; population && count < population->count; count++)
        tallies[count] = empty_tally(&population->kinds[count]);
    for (size_t i = 0, listed = count; i < record->tally_count; i++) {
        size_t at = 0;
        while (at < listed && strcmp(tallies[at].kind->name, record->tallies[i].kind->name) != 0)
            at++;
        if (at < listed)
            tallies[at] = record->tallies[i];
        else if (count < CELL_KINDS_MAX) /* a kind that has arrived since */
            tallies[count++] = record->tallies[i];
    }
    return count;
}

uint32_t delivery_expected(const struct warning *warning, const struct cell_record *record,
                           const struct phone_kind *kind, enum part part)
{
    const struct message *m = &warning->payload->message;
    Iub__Phones__Audience left_out =
        message_is_test(m) ? IUB__PHONES__AUDIENCE__REAL : IUB__PHONES__AUDIENCE__TEST;
    if (kind->audience == left_out)
        return 0;
    if (part == PART_PRIMARY)
        return record->has_primary && kind->primary ? kind->count : 0;
    bool has_text = (record->has_text || record->lost_text || record->sent) &&
                    m->id != MESSAGE_ID_GEOFENCING_TRIGGER; /* which is never shown */
    bool reads = kind->text == IUB__PHONES__TEXT__ALWAYS ||
                 (kind->text == IUB__PHONES__TEXT__WHEN_PAGED && record->paged);
    return has_text && reads ? kind->count : 0;
}

static bool reports_may_come(const struct scheduled_warning *scheduled, int64_t now_us)
{
    frame_t paged = scheduled->last_page == NEVER ? 0 : scheduled->last_page;
    frame_t served = scheduled->served == NEVER ? 0 : scheduled->served;
    const struct node *node = scheduled_record(scheduled)->cell->node;
    frame_t last = MAX(paged, served);
    /* Under load, what the node has sent can wait for longer than that to be read. */
    return now_us < node_time_us(node, last) + REPORTING_US || node->reported <= last;
}

bool delivery_pending(const struct cell_record *record, int64_t now_us)
{
    const struct cell *cell = record->cell;
    if (!cell->on_air)
        return false;
    FOR_EACH_SLOT (slot, cell->occupied) {
        const struct scheduled_warning *scheduled = &cell->scheduled[slot];
        bool text_owed = cell->air.text & SLOT(slot) && scheduled->served == NEVER;
        if (scheduled_record(scheduled) == record)
            return cell->air.paging & SLOT(slot) || text_owed ||
                   reports_may_come(scheduled, now_us);
    }
    for (size_t i = 0; i < cell->ended_count; i++)
        if (scheduled_record(&cell->ended[i].scheduled) == record &&
            reports_may_come(&cell->ended[i].scheduled, now_us))
            return true;
    return false;
}
