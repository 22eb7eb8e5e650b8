/* The list of radios, as the configuration sees them. radios.h has the scheduler's list, so that
 * pws-nodeb can read the configuration without linking the scheduler. */
#pragma once

#include "sched/lte/parameters.h"
#include "sched/umts/parameters.h"

/* Radio access technologies, from the oldest to the newest. */
enum rat { RAT_UMTS, RAT_LTE, RATS };

/* One profile can serve cells of several radios, so it has the parameters of each. */
struct radio_parameters {
    struct umts_parameters umts;
    struct lte_parameters lte;
};

extern const char *const rat_names[RATS]; /* as users see them */
extern const struct rat_config *const rat_configs[RATS];
