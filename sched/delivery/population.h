/* The model phones that a node says a cell has. Cells with equal phones share one population. */
#pragma once

#include "sched/network.h"

#define KIND_SIZE 32
#define CELL_KINDS_MAX 64
#define POPULATIONS_MAX 4096

/* As the Phones message of iub.proto. */
struct phone_kind {
    const struct population *population; /* the one that holds it */
    char name[KIND_SIZE];
    uint32_t count;                 /* of phones */
    bool primary;                   /* whether they should get a primary notification */
    Iub__Phones__Text text;         /* when they should get a text */
    Iub__Phones__Audience audience; /* whether they react to tests, real warnings or both */
};

/* The network owns it. Those that no cell or warning has are freed when there is no room left. */
struct population {
    struct population *next; /* in the network's list */
    bool is_strict;          /* as CellState.strict_phones says */
    bool is_used;            /* set only during the search for those to free */
    size_t count;            /* of kinds */
    struct phone_kind kinds[];
};

/* Finds or makes the population. NULL for no phones, or if POPULATIONS_MAX are in use. */
const struct population *population_share(struct network *network, const struct phone_kind *kinds,
                                          size_t count, bool is_strict);
/* NULL if it has no kind of that name, or is NULL itself. */
const struct phone_kind *population_kind(const struct population *population, const char *name);
void populations_free(struct network *network);
