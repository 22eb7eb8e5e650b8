#include "daemon/store/evidence.h"

#include "base/utf8.h"
#include "proto/per/per.h"

/* No less than each takes when it is packed. */
#define NUMBER_MAX_OCTETS ((size_t)5)
#define KIND_MAX_OCTETS (KIND_SIZE + 5 * NUMBER_MAX_OCTETS)
#define TALLY_MAX_OCTETS (15 * NUMBER_MAX_OCTETS)
#define RECORD_MAX_OCTETS (10 * NUMBER_MAX_OCTETS) /* without its tallies */

#define WIDTH_BITS 5

/* A population by value, as a section has it. */
struct listed_population {
    bool is_strict;
    uint32_t kind_count;
    struct phone_kind kinds[CELL_KINDS_MAX];
    /* The network's. When reading, it is NULL until a record needs it. */
    const struct population *shared;
};

struct population_list {
    struct listed_population *items;
    size_t count, capacity;
};

/* A cell record's evidence, with places in the section's list where the record has pointers. */
struct evidence {
    bool reports_lost;
    int64_t arrival_us;                   /* from the warning's arrival */
    bool has_first_page, has_first_text;  /* otherwise the next two mean nothing */
    int64_t first_page_us, first_text_us; /* from the record's arrival */
    uint32_t population;                  /* its place plus one, or 0 for none */
    uint32_t tally_count;
    struct listed_tally {
        uint32_t population, kind; /* places */
        struct tally tally;        /* without its `kind` */
    } tallies[CELL_KINDS_MAX];
};

/* ---- The layout. As in proto/, the same calls both write and read it. ---- */

/* Most are 0, which takes one bit. Any other has its width and then its bits. */
static uint32_t number(struct per *p, uint32_t value)
{
    if (!per_flag(p, value != 0))
        return 0;
    unsigned width = value ? 32 - (unsigned)__builtin_clz(value) : 1;
    width = 1 + per_bits(p, width - 1, WIDTH_BITS);
    return per_bits(p, value, width);
}

static uint32_t number_up_to(struct per *p, uint32_t value, uint32_t max)
{
    value = number(p, value);
    p->failed |= value > max;
    return MIN(value, max);
}

/* -1 stands for "not yet". */
static int32_t time_ms(struct per *p, int32_t ms)
{
    return (int32_t)((int64_t)number_up_to(p, (uint32_t)ms + 1, (uint32_t)INT32_MAX + 1) - 1);
}

static int64_t interval_us(struct per *p, int64_t us)
{
    uint64_t size = (uint64_t)llabs(us);
    bool is_negative = per_flag(p, us < 0);
    uint64_t high = number_up_to(p, (uint32_t)(size >> 32), (NEVER / 4) >> 32);
    int64_t read = (int64_t)(high << 32 | number(p, (uint32_t)size));
    return is_negative ? -read : read;
}

static void kind_layout(struct per *p, struct phone_kind *kind)
{
    size_t length = number_up_to(p, (uint32_t)strlen(kind->name), KIND_SIZE - 1);
    per_octets(p, (uint8_t *)kind->name, length);
    printable(kind->name);
    kind->count = number(p, kind->count);
    kind->primary = per_flag(p, kind->primary);
    kind->text = (Iub__Phones__Text)number(p, (uint32_t)kind->text);
    kind->audience = (Iub__Phones__Audience)number(p, (uint32_t)kind->audience);
}

static void population_layout(struct per *p, struct listed_population *population)
{
    population->is_strict = per_flag(p, population->is_strict);
    population->kind_count = number_up_to(p, population->kind_count, CELL_KINDS_MAX);
    for (size_t i = 0; i < population->kind_count; i++)
        kind_layout(p, &population->kinds[i]);
}

static void tally_layout(struct per *p, struct listed_tally *listed)
{
    struct tally *tally = &listed->tally;
    listed->population = number(p, listed->population);
    listed->kind = number(p, listed->kind);
    for (enum part part = PART_PRIMARY; part <= PART_TEXT; part++) {
        struct part_tally *got = &tally->got[part];
        got->count = number(p, got->count);
        got->refused = number(p, got->refused);
        got->median_ms = time_ms(p, got->median_ms);
        got->worst_ms = time_ms(p, got->worst_ms);
        tally->silent_because[part] =
            (uint8_t)number_up_to(p, tally->silent_because[part], UINT8_MAX);
    }
    tally->wrong_text = number(p, tally->wrong_text);
    tally->authenticated = number(p, tally->authenticated);
    tally->not_authenticated = number(p, tally->not_authenticated);
}

static void evidence_layout(struct per *p, struct evidence *e)
{
    e->reports_lost = per_flag(p, e->reports_lost);
    e->arrival_us = interval_us(p, e->arrival_us);
    e->has_first_page = per_flag(p, e->has_first_page);
    if (e->has_first_page)
        e->first_page_us = interval_us(p, e->first_page_us);
    e->has_first_text = per_flag(p, e->has_first_text);
    if (e->has_first_text)
        e->first_text_us = interval_us(p, e->first_text_us);
    e->population = number(p, e->population);
    e->tally_count = number_up_to(p, e->tally_count, CELL_KINDS_MAX);
    for (size_t i = 0; i < e->tally_count; i++)
        tally_layout(p, &e->tallies[i]);
}

/* ---- Packing ---- */

static struct per new_writer(size_t capacity)
{
    return per_writer(must(malloc(capacity)), capacity, PER_UNALIGNED);
}

static struct octets finish_writing(const struct per *p)
{
    struct octets packed = octets_copy((struct octets){p->out, per_size(p)});
    free(p->out);
    return packed;
}

static struct listed_population *add_population(struct population_list *list)
{
    list->items = grow(list->items, &list->capacity, list->count + 1, sizeof *list->items);
    return memset(&list->items[list->count++], 0, sizeof *list->items);
}

/* Adds it if it is not there yet. */
static uint32_t place_in(struct population_list *list, const struct population *population)
{
    for (uint32_t place = 0; place < list->count; place++)
        if (list->items[place].shared == population)
            return place;
    struct listed_population *listed = add_population(list);
    listed->is_strict = population->is_strict;
    listed->kind_count = (uint32_t)population->count;
    memcpy(listed->kinds, population->kinds, population->count * sizeof *listed->kinds);
    listed->shared = population;
    return (uint32_t)list->count - 1;
}

static void take_evidence(struct evidence *e, const struct warning *w,
                          const struct cell_record *record, struct population_list *list)
{
    e->reports_lost = record->reports_lost;
    e->arrival_us = record->arrival_us - w->arrival_us;
    e->has_first_page = record->first_page_us;
    e->first_page_us = record->first_page_us - record->arrival_us;
    e->has_first_text = record->first_text_us;
    e->first_text_us = record->first_text_us - record->arrival_us;
    e->population = record->population ? place_in(list, record->population) + 1 : 0;
    e->tally_count = record->tally_count;
    for (size_t i = 0; i < record->tally_count; i++) {
        const struct phone_kind *kind = record->tallies[i].kind;
        e->tallies[i] =
            (struct listed_tally){place_in(list, kind->population),
                                  (uint32_t)(kind - kind->population->kinds), record->tallies[i]};
    }
}

struct report_section evidence_pack_section(const struct warning *w, size_t first_record)
{
    const struct cell_record *records = w->records + first_record;
    size_t count = MIN(w->count - first_record, SECTION_RECORDS), tally_count = 0;
    struct population_list list = {0};
    struct evidence e;
    for (size_t i = 0; i < count; i++) { /* the list comes first, so it must be whole */
        take_evidence(&e, w, &records[i], &list);
        tally_count += e.tally_count;
    }
    struct per p = new_writer(list.count * (CELL_KINDS_MAX + 1) * KIND_MAX_OCTETS +
                              (count + 1) * RECORD_MAX_OCTETS + tally_count * TALLY_MAX_OCTETS);
    number(&p, (uint32_t)list.count);
    for (size_t i = 0; i < list.count; i++)
        population_layout(&p, &list.items[i]);
    number(&p, (uint32_t)count);
    for (size_t i = 0; i < count; i++) {
        take_evidence(&e, w, &records[i], &list);
        evidence_layout(&p, &e);
    }
    free(list.items);
    return (struct report_section){(uint32_t)first_record, finish_writing(&p)};
}

struct octets evidence_pack_curve(const struct reception *reception)
{
    struct per p = new_writer(NUMBER_MAX_OCTETS * PARTS * CURVE_BINS);
    for (enum part part = PART_PRIMARY; part <= PART_TEXT; part++)
        for (size_t i = 0; i < CURVE_BINS; i++)
            number(&p, reception->curve[part][i]);
    return finish_writing(&p);
}

/* ---- Restoring. The store's file is outside input. ---- */

/* NULL if the list has no such place, or the network has no room. The network may free a
 * population that nothing refers to, so it is asked only for one that a record is about to get. */
static const struct population *population_at(struct population_list *list, uint32_t place,
                                              struct network *network)
{
    if (place >= list->count)
        return NULL;
    struct listed_population *listed = &list->items[place];
    if (!listed->shared)
        listed->shared =
            population_share(network, listed->kinds, listed->kind_count, listed->is_strict);
    return listed->shared;
}

static bool restore_phones(struct cell_record *record, const struct evidence *e,
                           struct population_list *list, struct network *network)
{
    record->population = e->population ? population_at(list, e->population - 1, network) : NULL;
    if (e->population && !record->population)
        return false;
    record->tallies = e->tally_count ? new_zeroed(e->tally_count, sizeof(struct tally)) : NULL;
    for (size_t i = 0; i < e->tally_count; i++) {
        const struct listed_tally *listed = &e->tallies[i];
        const struct population *population = population_at(list, listed->population, network);
        if (!population || listed->kind >= population->count)
            return false;
        record->tallies[i] = listed->tally;
        record->tallies[i].kind = &population->kinds[listed->kind];
        record->tally_count++;
    }
    return true;
}

static bool restore_evidence(struct warning *w, struct cell_record *record,
                             const struct evidence *e, struct population_list *list)
{
    if (!restore_phones(record, e, list, w->network)) {
        free(record->tallies);
        record->tallies = NULL;
        record->tally_count = 0;
        record->population = NULL;
        return false;
    }
    record->reports_lost = e->reports_lost;
    record->arrival_us = w->arrival_us + e->arrival_us;
    record->first_page_us = e->has_first_page ? record->arrival_us + e->first_page_us : 0;
    record->first_text_us = e->has_first_text ? record->arrival_us + e->first_text_us : 0;
    record_note_report_stored(w, record);
    return true;
}

void evidence_restore_section(struct warning *w, const struct stored_report *report,
                              struct report_section section)
{
    struct per p = per_reader(section.evidence, PER_UNALIGNED);
    struct population_list list = {0};
    struct evidence e = {0};
    for (uint32_t left = number_up_to(&p, 0, POPULATIONS_MAX); left > 0 && !p.failed; left--)
        population_layout(&p, add_population(&list));
    size_t end = (size_t)section.first_record + number_up_to(&p, 0, SECTION_RECORDS);
    for (size_t i = section.first_record; i < MIN(end, w->count); i++) {
        evidence_layout(&p, &e);
        bool is_wanted = stored_report_is_settled(report, i) && !w->records[i].report_stored;
        if (p.failed || (is_wanted && !restore_evidence(w, &w->records[i], &e, &list)))
            break;
    }
    free(list.items);
}

void evidence_restore_curve(struct reception *reception, struct octets packed)
{
    struct per p = per_reader(packed, PER_UNALIGNED);
    for (enum part part = PART_PRIMARY; part <= PART_TEXT; part++)
        for (size_t i = 0; i < CURVE_BINS; i++)
            reception->curve[part][i] = number(&p, 0);
    if (p.failed)
        memset(reception->curve, 0, sizeof reception->curve);
}
