/* The list of the radios that the simulator has phones for. */
#pragma once

#include "tools/nodeb/radio.h"

/* Faults of the air that only one radio's phones can meet. They are counted for the tests. */
struct radio_counters {
    uint64_t t325_expiries;    /* UMTS: a phone waited for security information in vain */
    uint64_t untrue_schedules; /* UMTS: a Schedule message had described a text as something else */
};

/* NULL unless the set-up message has the parameters of exactly one radio. */
const struct sim_radio *sim_radio_of(const Iub__Cell *setup);
