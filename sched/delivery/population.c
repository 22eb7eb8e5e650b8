#include "sched/delivery/population.h"

#include "sched/delivery/delivery.h"

#define REFUSALS_PER_SEARCH 256

static bool same_kind(const struct phone_kind *a, const struct phone_kind *b)
{
    return a->count == b->count && a->primary == b->primary && a->text == b->text &&
           a->audience == b->audience && strcmp(a->name, b->name) == 0;
}

static bool has_these_kinds(const struct population *p, const struct phone_kind *kinds,
                            size_t count)
{
    if (p->count != count)
        return false;
    for (size_t i = 0; i < count; i++)
        if (!same_kind(&p->kinds[i], &kinds[i]))
            return false;
    return true;
}

static void mark(const struct population *population)
{
    if (population)
        ((struct population *)population)->is_used = true;
}

static void mark_warnings(const struct warning *w)
{
    for (; w; w = w->next) {
        for (const struct cell_record *record = w->records;
             record && record < w->records + w->count; record++) {
            mark(record->population);
            mark(record->cell->population);
            for (size_t i = 0; i < record->tally_count; i++)
                mark(record->tallies[i].kind->population);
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
    for (const struct population *p = network->populations; p; p = p->next, known++)
        if (p->is_strict == is_strict && has_these_kinds(p, kinds, count))
            return p;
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

const struct phone_kind *population_kind(const struct population *population, const char *name)
{
    for (size_t i = 0; population && i < population->count; i++)
        if (strcmp(population->kinds[i].name, name) == 0)
            return &population->kinds[i];
    return NULL;
}
