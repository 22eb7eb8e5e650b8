/* What model phones reported, kept apart from what was sent. */
#pragma once

#include "sched/delivery/population.h"

#define CURVE_BIN_MS 10
#define CURVE_BINS 1000

/* Of a warning. 3GPP calls the text the secondary notification. */
enum part { PART_PRIMARY, PART_TEXT, PARTS };

/* Times count from the request's arrival. */
struct part_tally {
    uint32_t count;    /* phones that have it */
    uint32_t refused;  /* phones that will never take it, however often it is sent */
    int32_t median_ms; /* when half of all phones of the kind had it; -1 until then */
    int32_t worst_ms;  /* when the last one so far had it; -1 until the first */
};

/* One kind of phone in one cell, for one warning. */
struct tally {
    const struct phone_kind *kind;
    struct part_tally got[PARTS];
    uint32_t wrong_text;                       /* phones that decoded something else */
    uint32_t authenticated, not_authenticated; /* texts, in phones that want security */
    /* The last Iub__Report__Event that said why a phone did not show it; ALERTED for none. */
    uint8_t silent_because[PARTS];
};

/* For one warning in all cells. */
struct reception {
    uint32_t curve[PARTS][CURVE_BINS]; /* phones by time; the last bin takes all later ones */
    /* The text as the first phone to report one decoded it. The octets are owned. */
    uint8_t dcs;
    struct octets content, coordinates;
};

/* Takes NULL. */
void reception_free(struct reception *reception);
/* Copies the text, unless it has one already or this is none that a cell can send. */
void reception_keep_text(struct reception *reception, uint8_t dcs, struct octets content,
                         struct octets coordinates);

/* Reports on warnings that the cell no longer knows, or on unknown kinds, are dropped. */
void delivery_report(struct cell *cell, const Iub__Report *report);

/* The record starts again, in a cell whose phones may have changed. */
void delivery_start_again(struct warning *warning, struct cell_record *record);

/* The kinds of phone of a record, whether or not they have reported. Returns how many. */
size_t delivery_tallies(const struct cell_record *record, struct tally tallies[CELL_KINDS_MAX]);
/* Whether the cell is still paging or has yet to send the text, or reports may be on their way. */
bool delivery_pending(const struct cell_record *record, int64_t now_us);
/* How many phones of the kind should get this part of the warning. */
uint32_t delivery_expected(const struct warning *warning, const struct cell_record *record,
                           const struct phone_kind *kind, enum part part);
