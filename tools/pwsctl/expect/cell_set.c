#include "tools/pwsctl/expect/cell_set.h"

#define WORD_BITS 64

static uint64_t word_at(const struct cell_set *set, size_t index)
{
    return index < set->count ? set->words[index] : 0;
}

static void extend(struct cell_set *set, size_t count)
{
    if (count <= set->count)
        return;
    set->words = must(reallocarray(set->words, count, sizeof *set->words));
    memset(set->words + set->count, 0, (count - set->count) * sizeof *set->words);
    set->count = count;
}

void cell_set_add(struct cell_set *set, size_t cell)
{
    extend(set, cell / WORD_BITS + 1);
    set->words[cell / WORD_BITS] |= UINT64_C(1) << cell % WORD_BITS;
}

bool cell_set_has(const struct cell_set *set, size_t cell)
{
    return word_at(set, cell / WORD_BITS) >> cell % WORD_BITS & 1;
}

size_t cell_set_size(const struct cell_set *set)
{
    size_t size = 0;
    for (size_t i = 0; i < set->count; i++)
        size += (size_t)__builtin_popcountll(set->words[i]);
    return size;
}

bool cell_sets_overlap(const struct cell_set *a, const struct cell_set *b)
{
    for (size_t i = 0; i < MIN(a->count, b->count); i++)
        if (a->words[i] & b->words[i])
            return true;
    return false;
}

bool cell_sets_equal(const struct cell_set *a, const struct cell_set *b)
{
    for (size_t i = 0; i < MAX(a->count, b->count); i++)
        if (word_at(a, i) != word_at(b, i))
            return false;
    return true;
}

void cell_set_unite(struct cell_set *set, const struct cell_set *other)
{
    extend(set, other->count);
    for (size_t i = 0; i < other->count; i++)
        set->words[i] |= other->words[i];
}

void cell_set_intersect(struct cell_set *set, const struct cell_set *other)
{
    for (size_t i = 0; i < set->count; i++)
        set->words[i] &= word_at(other, i);
}

void cell_set_subtract(struct cell_set *set, const struct cell_set *other)
{
    for (size_t i = 0; i < MIN(set->count, other->count); i++)
        set->words[i] &= ~other->words[i];
}

struct cell_set cell_set_copy(const struct cell_set *set)
{
    struct cell_set copy = {0};
    cell_set_unite(&copy, set);
    return copy;
}

void cell_set_free(struct cell_set *set)
{
    free(set->words);
    *set = (struct cell_set){0};
}
