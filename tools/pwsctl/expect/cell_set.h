/* A set of cells, by their places in the cell map. One that is all zeros is empty. */
#pragma once

#include "base/base.h"

struct cell_set {
    uint64_t *words; /* owned */
    size_t count;    /* of `words` */
};

void cell_set_add(struct cell_set *set, size_t cell);
bool cell_set_has(const struct cell_set *set, size_t cell);
size_t cell_set_size(const struct cell_set *set);
bool cell_sets_overlap(const struct cell_set *a, const struct cell_set *b);
bool cell_sets_equal(const struct cell_set *a, const struct cell_set *b);
/* Each of these changes `set`. */
void cell_set_unite(struct cell_set *set, const struct cell_set *other);
void cell_set_intersect(struct cell_set *set, const struct cell_set *other);
void cell_set_subtract(struct cell_set *set, const struct cell_set *other);
struct cell_set cell_set_copy(const struct cell_set *set);
/* Leaves it empty. */
void cell_set_free(struct cell_set *set);
