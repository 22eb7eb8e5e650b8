/* One story of fuzz_scheduler.c: what has been done, for the checks to hold against the result. */
#pragma once

#include "tests/fuzz/support.h"

#define WRITES_MAX 40
#define CELLS 4

struct story {
    struct rig *rig;
    struct octets input;
    bool forgets;
    bool faulty;   /* a link has been cut, slow or stalled, or a cell has been away */
    bool reloaded; /* so cells may have other phones than they had */
    size_t count;
    struct written {
        struct warning *warning; /* its serial number is its place, plus one, times 16 */
        int64_t killed_us;
        struct in_cell {
            bool held;       /* the cell had it when we last looked */
            unsigned starts; /* the cell's, when it last took it */
        } cells[CELLS];
    } writes[WRITES_MAX];
    struct indicated {
        bool restart;
        unsigned starts;
    } last_indication[2][CELLS]; /* about each cell, on SBc-AP and on S1AP */
};

static inline size_t cell_index(const char *name)
{
    return (name[0] == 'l' ? 2 : 0) + (name[1] == '2');
}

/* Starts the phones' own account of what they got. The daemon's is lost with a link. */
void story_listen(struct rig *rig);
/* How often the cell has come on the air. */
unsigned story_starts(const char *cell);
/* Takes every indication that is owed on the interface, and checks it. */
void story_check_indications(struct story *story, enum interface interface);
/* After each step: a SABP RESTART would say "data available" only of cells that have lost none. */
void story_check_recovery(struct story *story);
/* At the end, when nothing is on the air. */
void story_check_warnings(const struct story *story);
