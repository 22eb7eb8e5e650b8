/* What model phones reported, kept apart from what was sent. */
#pragma once

#include "sched/network.h"

#define KIND_SIZE 32
#define CELL_KINDS_MAX 64
#define POPULATIONS_MAX 4096
#define CURVE_BIN_MS 10
#define CURVE_BINS 1000

enum part { PART_PRIMARY, PART_TEXT };

/* The kinds of phone in a cell. Equal populations are shared. Those that no cell or warning has
 * are freed when there is no room for another. */
struct population {
    struct population *next;
    bool is_strict; /* as CellState.strict_phones says */
    bool is_used;   /* for that search alone */
    size_t count;
    struct phone_kind {
        const struct population *population;
        char name[KIND_SIZE];
        uint32_t count;
        bool primary;
        Iub__Phones__Text text;
        Iub__Phones__Audience audience;
    } kinds[];
};

/* One kind of phone in one cell, for one warning. Times count from the request's arrival. */
struct tally {
    const struct phone_kind *kind;
    struct {
        uint32_t count;
        uint32_t refused;  /* phones that will never take it, however often it is sent */
        int32_t median_ms; /* when half of all phones of the kind had it; -1 until then */
        int32_t worst_ms;
    } got[2];
    uint32_t wrong_text;
    uint32_t authenticated, not_authenticated; /* texts, in phones that want security */
    uint8_t silent_because[2]; /* by half, the last Iub__Report__Event; ALERTED for none */
};

/* For one warning in all cells. */
struct reception {
    uint32_t curve[2][CURVE_BINS]; /* phones by time; the last bin takes all later ones */
    uint8_t dcs;
    struct octets content, coordinates; /* a text as some phone decoded it */
};

/* NULL for no phones, or if POPULATIONS_MAX are in use. */
const struct population *population_share(struct network *network, const struct phone_kind *kinds,
                                          size_t count, bool is_strict);
void populations_free(struct network *network);
void reception_free(struct reception *reception);

/* Reports on warnings that the cell no longer knows, or on unknown kinds, are dropped. */
void delivery_report(struct cell *cell, const Iub__Report *report);

/* The target starts again, in a cell whose phones may have changed. */
void delivery_follow_population(struct cell_record *record);

/* The kinds of a target, whether or not they have reported. Returns how many. */
size_t delivery_tallies(const struct cell_record *record, struct tally tallies[CELL_KINDS_MAX]);
/* Whether the cell is still paging or has yet to send the text, or reports may be on their way. */
bool delivery_pending(const struct cell_record *record, int64_t now_us);
/* How many phones of the kind should get this half of the warning. */
uint32_t delivery_expected(const struct warning *warning, const struct cell_record *record,
                           const struct phone_kind *kind, enum part part);
