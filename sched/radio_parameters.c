#include "sched/radio_parameters.h"

#include "sched/profile.h"

const char *const rat_names[RATS] = {[RAT_UMTS] = "umts", [RAT_LTE] = "lte"};
const struct rat_config *const rat_configs[RATS] = {
    [RAT_UMTS] = &umts_config, [RAT_LTE] = &lte_config};
