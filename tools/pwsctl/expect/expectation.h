/* What `pwsctl expect` has been asked to wait for. */
#pragma once

#include "tools/pwsctl/expect/event.h"

enum expectation_kind { EXPECT_WRITE, EXPECT_KILL, EXPECT_RELOAD, EXPECT_RETRY, EXPECT_SILENCE };

/* For a number that was not given. */
#define ANY_NUMBER (-1)
/* For `type`: the write has no primary notification. */
#define NO_PRIMARY (-2)

/* A text that was not given is NULL. */
struct expectation {
    enum expectation_kind kind;
    const char *name;             /* of the kind */
    enum event_kind request_kind; /* EVENT_NONE for any */
    int64_t after_number, within_us;
    const char *interface, *listener, *peer;
    int64_t message_id, serial, old_serial, type, period_s, broadcasts;
    char *text;           /* owned; with its accents composed. Empty for none */
    const char *language; /* empty for none */
    struct selection area;
    /* Set by expectation_find_cells(). */
    struct cell_set cells;
    bool fits_umts, fits_lte; /* each part of the area has a cell of that radio */
};

/* These end the program on wrong usage, and on a part of the area that matches no cell. */
void expectation_parse(struct expectation *expectation, const struct arguments *args);
void expectation_find_cells(struct expectation *expectation, const struct arguments *args,
                            const struct cell_map *map);
/* The cells that this request should address. The caller frees them. */
struct cell_set expectation_cells_for(const struct expectation *expectation,
                                      const struct event *event, const struct cell_map *map);
void expectation_free(struct expectation *expectation);
