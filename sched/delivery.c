#include "sched/delivery.h"

#define REFUSALS_PER_SEARCH 256
#define REPORTING_US (3 * SECOND_US) /* T325, and the time that a report takes */

static bool same_kind(const struct phone_kind *a, const struct phone_kind *b)
{
    return a->count == b->count && a->primary == b->primary && a->text == b->text &&
           a->audience == b->audience && strcmp(a->name, b->name) == 0;
}

static void mark(const struct population *population)
{
    if (population)
        ((struct population *)population)->is_used = true;
}

static void mark_warnings(const struct warning *w)
{
    for (; w; w = w->next) {
        for (const struct cell_record *t = w->records; t && t < w->records + w->count; t++) {
            mark(t->population);
            mark(t->cell->population);
            for (size_t i = 0; i < t->tally_count; i++)
                mark(t->tallies[i].kind->population);
        }
    }
}

/* Frees those that no cell or warning has. That is a walk over everything, so while it finds none
 * it is seldom repeated. Returns whether it has freed any. */
static bool free_unused_populations(struct network *network)
{
    if (network->populations_refused++ % REFUSALS_PER_SEARCH)
        return false;
    for (size_t i = 0; i < network->cell_count; i++)
        mark(network->cells[i]->population);
    mark_warnings(network->warnings);
    mark_warnings(network->unaccepted);
    for (struct population **place = &network->populations, *p; (p = *place);) {
        if (p->is_used) {
            p->is_used = false;
            place = &p->next;
        } else {
            *place = p->next;
            free(p);
            network->populations_refused = 0;
        }
    }
    return network->populations_refused == 0;
}

const struct population *population_share(struct network *network, const struct phone_kind *kinds,
                                          size_t count, bool is_strict)
{
    size_t known = 0, size = count * sizeof *kinds;
    if (count == 0)
        return NULL;
    for (const struct population *p = network->populations; p; p = p->next, known++) {
        size_t same = 0;
        while (p->count == count && same < count && same_kind(&p->kinds[same], &kinds[same]))
            same++;
        if (same == count && p->is_strict == is_strict)
            return p;
    }
    if (known == POPULATIONS_MAX && !free_unused_populations(network))
        return NULL;
    struct population *p = new_zeroed(1, sizeof *p + size);
    p->next = network->populations;
    p->is_strict = is_strict;
    p->count = count;
    memcpy(p->kinds, kinds, size);
    for (size_t i = 0; i < count; i++)
        p->kinds[i].population = p;
    return network->populations = p;
}

void populations_free(struct network *network)
{
    for (struct population *p = network->populations, *next; p; p = next) {
        next = p->next;
        free(p);
    }
}

void reception_free(struct reception *reception)
{
    if (!reception)
        return;
    free((void *)reception->content.data);
    free((void *)reception->coordinates.data);
    free(reception);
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
    return m->id == report->message_id && m->serial == report->serial &&
           record->cell->node->epoch_us + report->base_us >= record->arrival_us &&
           (part_of(report) == PART_TEXT ? record->sent || record->has_text : record->has_primary);
}

static const struct scheduled_warning *find_entry(const struct cell *cell,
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

static const struct phone_kind *find_kind(const struct population *population, const char *name)
{
    for (size_t i = 0; population && i < population->count; i++)
        if (strcmp(population->kinds[i].name, name) == 0)
            return &population->kinds[i];
    return NULL;
}

static struct tally empty_tally(const struct phone_kind *kind)
{
    return (struct tally){.kind = kind, .got = {{0, 0, -1, -1}, {0, 0, -1, -1}}};
}

static struct tally *find_tally(struct cell_record *record, const char *name)
{
    for (size_t i = 0; i < record->tally_count; i++)
        if (strcmp(record->tallies[i].kind->name, name) == 0)
            return &record->tallies[i];
    /* Phones that were there when the warning came, or that have arrived since. */
    const struct phone_kind *kind = find_kind(record->population, name);
    kind = kind ? kind : find_kind(record->cell->population, name);
    if (!kind || record->tally_count == CELL_KINDS_MAX)
        return NULL;
    record->tallies =
        must(reallocarray(record->tallies, record->tally_count + 1U, sizeof(struct tally)));
    record->tallies[record->tally_count] = empty_tally(kind);
    return &record->tallies[record->tally_count++];
}

static void keep_text(struct reception *reception, const Iub__Report *report)
{
    if (reception->content.size || !report->content.len || report->content.len > LTE_CONTENT_MAX ||
        report->coordinates.len > COORDINATES_MAX)
        return;
    reception->dcs = (uint8_t)report->dcs;
    reception->content = octets_copy((struct octets){report->content.data, report->content.len});
    reception->coordinates =
        octets_copy((struct octets){report->coordinates.data, report->coordinates.len});
}

static bool is_right_text(const struct scheduled_warning *scheduled, const Iub__Report *report)
{
    const struct cell *cell = scheduled_record(scheduled)->cell;
    bool has_coordinates = cell->config.rat == RAT_LTE && !scheduled->is_etws && cell->population &&
                           cell->population->is_strict;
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

void delivery_report(struct cell *cell, const Iub__Report *report)
{
    const struct scheduled_warning *scheduled = find_entry(cell, report);
    struct tally *tally = scheduled ? find_tally(scheduled_record(scheduled), report->kind) : NULL;
    if (!tally)
        return;
    struct warning *warning = scheduled->warning;
    struct reception *reception = warning->reception =
        warning->reception ? warning->reception : NEW(struct reception);
    enum part part = part_of(report);
    keep_text(reception, report);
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
    int64_t ms = howmany(
        cell->node->epoch_us + report->base_us - scheduled_record(scheduled)->arrival_us, MS_US);
    for (size_t i = 0; i < report->n_steps_ms && tally->got[part].count < tally->kind->count; i++) {
        ms += report->steps_ms[i];
        int32_t at_ms = (int32_t)MIN(MAX(ms, 0), INT32_MAX);
        tally->got[part].worst_ms = MAX(tally->got[part].worst_ms, at_ms);
        if (++tally->got[part].count == howmany(tally->kind->count, 2))
            tally->got[part].median_ms = at_ms;
        tally->authenticated +=
            report->authentication == IUB__REPORT__AUTHENTICATION__AUTHENTICATED;
        tally->not_authenticated +=
            report->authentication == IUB__REPORT__AUTHENTICATION__NOT_AUTHENTICATED;
        reception->curve[part][MIN(at_ms / CURVE_BIN_MS, CURVE_BINS - 1)]++;
    }
}

void delivery_follow_population(struct cell_record *record)
{
    const struct population *now = record->cell->population;
    if (!now || now == record->population)
        return;
    record->population = now;
    /* Where a kind has another number of phones, a count of only some of them means nothing. */
    for (struct tally *t = record->tallies; t && t < record->tallies + record->tally_count; t++) {
        const struct phone_kind *kind = find_kind(now, t->kind->name);
        uint32_t primaries = t->got[PART_PRIMARY].count, texts = t->got[PART_TEXT].count;
        if (!kind || kind->count == t->kind->count)
            continue;
        t->got[PART_PRIMARY].count = primaries == t->kind->count ? kind->count : 0;
        t->got[PART_TEXT].count = texts == t->kind->count ? kind->count : 0;
        t->kind = kind;
    }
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
        if (at < listed || count < CELL_KINDS_MAX)
            tallies[at < listed ? at : count++] = record->tallies[i];
    }
    return count;
}

uint32_t delivery_expected(const struct warning *warning, const struct cell_record *record,
                           const struct phone_kind *kind, enum part part)
{
    const struct message *m = &warning->payload->message;
    if (kind->audience ==
        (message_is_test(m) ? IUB__PHONES__AUDIENCE__REAL : IUB__PHONES__AUDIENCE__TEST))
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
    FOR_EACH_SLOT (slot, cell->on_air ? cell->occupied : 0) {
        const struct scheduled_warning *scheduled = &cell->scheduled[slot];
        bool text_owed = cell->air.text & SLOT(slot) && scheduled->served == NEVER;
        if (scheduled_record(scheduled) == record)
            return cell->air.paging & SLOT(slot) || text_owed ||
                   reports_may_come(scheduled, now_us);
    }
    for (size_t i = 0; cell->on_air && i < cell->ended_count; i++)
        if (scheduled_record(&cell->ended[i].scheduled) == record &&
            reports_may_come(&cell->ended[i].scheduled, now_us))
            return true;
    return false;
}
