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
        for (const struct target *t = w->targets; t && t < w->targets + w->count; t++) {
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
    mark_warnings(network->untaken);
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

void heard_free(struct heard *heard)
{
    if (!heard)
        return;
    free((void *)heard->content.data);
    free((void *)heard->coordinates.data);
    free(heard);
}

static enum half half_of(const Iub__Report *report)
{
    return report->about_text || report->event == IUB__REPORT__EVENT__GOT_TEXT ? HALF_TEXT
                                                                               : HALF_PRIMARY;
}

/* What a phone had before the request came is an earlier warning's, whatever its serial number. */
static bool concerns(const struct entry *entry, const Iub__Report *report)
{
    const struct target *target = entry_target(entry);
    const struct message *m = entry_message(entry);
    return m->id == report->message_id && m->serial == report->serial &&
           target->cell->node->epoch_us + report->base_us >= target->arrival_us &&
           (half_of(report) == HALF_TEXT ? target->sent || target->has_text : target->has_primary);
}

static const struct entry *find_entry(const struct cell *cell, const Iub__Report *report)
{
    FOR_EACH_SLOT (slot, cell->held)
        if (concerns(&cell->entries[slot], report))
            return &cell->entries[slot];
    for (size_t i = cell->recent_count; i-- > 0;)
        if (concerns(&cell->recents[i].entry, report))
            return &cell->recents[i].entry;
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

static struct tally *find_tally(struct target *target, const char *name)
{
    for (size_t i = 0; i < target->tally_count; i++)
        if (strcmp(target->tallies[i].kind->name, name) == 0)
            return &target->tallies[i];
    /* Phones that were there when the warning came, or that have arrived since. */
    const struct phone_kind *kind = find_kind(target->population, name);
    kind = kind ? kind : find_kind(target->cell->population, name);
    if (!kind || target->tally_count == CELL_KINDS_MAX)
        return NULL;
    target->tallies =
        must(reallocarray(target->tallies, target->tally_count + 1U, sizeof(struct tally)));
    target->tallies[target->tally_count] = empty_tally(kind);
    return &target->tallies[target->tally_count++];
}

static void keep_text(struct heard *heard, const Iub__Report *report)
{
    if (heard->content.size || !report->content.len || report->content.len > LTE_CONTENT_MAX ||
        report->coordinates.len > COORDINATES_MAX)
        return;
    heard->dcs = (uint8_t)report->dcs;
    heard->content = octets_copy((struct octets){report->content.data, report->content.len});
    heard->coordinates =
        octets_copy((struct octets){report->coordinates.data, report->coordinates.len});
}

static bool is_right_text(const struct entry *entry, const Iub__Report *report)
{
    const struct cell *cell = entry_target(entry)->cell;
    bool has_coordinates = cell->config.rat == RAT_LTE && !entry->is_etws && cell->population &&
                           cell->population->is_strict;
    return report->digest == entry_payload(entry)->digest &&
           report->coordinates_digest ==
               (has_coordinates ? coordinates_digest(entry_message(entry)->coordinates) : 0);
}

static bool may_yet_take_it(Iub__Report__Event refusal)
{
    return refusal == IUB__REPORT__EVENT__T325_EXPIRED ||
           refusal == IUB__REPORT__EVENT__IGNORING_PAGES ||
           refusal == IUB__REPORT__EVENT__PAGING_OCCASION;
}

void delivery_report(struct cell *cell, const Iub__Report *report)
{
    const struct entry *entry = find_entry(cell, report);
    struct tally *tally = entry ? find_tally(entry_target(entry), report->kind) : NULL;
    if (!tally)
        return;
    struct warning *warning = entry->warning;
    struct heard *heard = warning->heard = warning->heard ? warning->heard : NEW(struct heard);
    enum half half = half_of(report);
    keep_text(heard, report);
    if (report->event != IUB__REPORT__EVENT__ALERTED &&
        report->event != IUB__REPORT__EVENT__GOT_TEXT) {
        tally->silent_because[half] = (uint8_t)report->event;
        if (!may_yet_take_it(report->event))
            tally->got[half].refused += (uint32_t)report->n_steps_ms;
        return;
    }
    if (half == HALF_TEXT && !is_right_text(entry, report)) {
        tally->wrong_text += (uint32_t)report->n_steps_ms;
        return;
    }
    int64_t ms =
        howmany(cell->node->epoch_us + report->base_us - entry_target(entry)->arrival_us, MS_US);
    for (size_t i = 0; i < report->n_steps_ms && tally->got[half].count < tally->kind->count; i++) {
        ms += report->steps_ms[i];
        int32_t at_ms = (int32_t)MIN(MAX(ms, 0), INT32_MAX);
        tally->got[half].worst_ms = MAX(tally->got[half].worst_ms, at_ms);
        if (++tally->got[half].count == howmany(tally->kind->count, 2))
            tally->got[half].median_ms = at_ms;
        tally->authenticated +=
            report->authentication == IUB__REPORT__AUTHENTICATION__AUTHENTICATED;
        tally->not_authenticated +=
            report->authentication == IUB__REPORT__AUTHENTICATION__NOT_AUTHENTICATED;
        heard->curve[half][MIN(at_ms / CURVE_BIN_MS, CURVE_BINS - 1)]++;
    }
}

void delivery_follow_population(struct target *target)
{
    const struct population *now = target->cell->population;
    if (!now || now == target->population)
        return;
    target->population = now;
    /* Where a kind has another number of phones, a count of only some of them means nothing. */
    for (struct tally *t = target->tallies; t && t < target->tallies + target->tally_count; t++) {
        const struct phone_kind *kind = find_kind(now, t->kind->name);
        uint32_t primaries = t->got[HALF_PRIMARY].count, texts = t->got[HALF_TEXT].count;
        if (!kind || kind->count == t->kind->count)
            continue;
        t->got[HALF_PRIMARY].count = primaries == t->kind->count ? kind->count : 0;
        t->got[HALF_TEXT].count = texts == t->kind->count ? kind->count : 0;
        t->kind = kind;
    }
}

size_t delivery_tallies(const struct target *target, struct tally tallies[CELL_KINDS_MAX])
{
    size_t count = 0;
    const struct population *population = target->population;
    for (; population && count < population->count; count++)
        tallies[count] = empty_tally(&population->kinds[count]);
    for (size_t i = 0, listed = count; i < target->tally_count; i++) {
        size_t at = 0;
        while (at < listed && strcmp(tallies[at].kind->name, target->tallies[i].kind->name) != 0)
            at++;
        if (at < listed || count < CELL_KINDS_MAX)
            tallies[at < listed ? at : count++] = target->tallies[i];
    }
    return count;
}

uint32_t delivery_expected(const struct warning *warning, const struct target *target,
                           const struct phone_kind *kind, enum half half)
{
    const struct message *m = &warning->payload->message;
    if (kind->audience ==
        (message_is_test(m) ? IUB__PHONES__AUDIENCE__REAL : IUB__PHONES__AUDIENCE__TEST))
        return 0;
    if (half == HALF_PRIMARY)
        return target->has_primary && kind->primary ? kind->count : 0;
    bool has_text = (target->has_text || target->lost_text || target->sent) &&
                    m->id != MESSAGE_ID_GEOFENCING_TRIGGER; /* which is never shown */
    bool reads = kind->text == IUB__PHONES__TEXT__ALWAYS ||
                 (kind->text == IUB__PHONES__TEXT__WHEN_PAGED && target->paged);
    return has_text && reads ? kind->count : 0;
}

static bool reports_may_come(const struct entry *entry, int64_t now_us)
{
    frame_t paged = entry->last_page == NEVER ? 0 : entry->last_page;
    frame_t served = entry->served == NEVER ? 0 : entry->served;
    const struct node *node = entry_target(entry)->cell->node;
    frame_t last = MAX(paged, served);
    /* Under load, what the node has sent can wait for longer than that to be read. */
    return now_us < node_time_us(node, last) + REPORTING_US || node->reported <= last;
}

bool delivery_pending(const struct target *target, int64_t now_us)
{
    const struct cell *cell = target->cell;
    FOR_EACH_SLOT (slot, cell->on_air ? cell->held : 0) {
        const struct entry *entry = &cell->entries[slot];
        bool text_owed = cell->air.text & SLOT(slot) && entry->served == NEVER;
        if (entry_target(entry) == target)
            return cell->air.paging & SLOT(slot) || text_owed || reports_may_come(entry, now_us);
    }
    for (size_t i = 0; cell->on_air && i < cell->recent_count; i++)
        if (entry_target(&cell->recents[i].entry) == target &&
            reports_may_come(&cell->recents[i].entry, now_us))
            return true;
    return false;
}
