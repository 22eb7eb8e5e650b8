#include "sched/radios.h"

#include "sched/lte/lte.h"
#include "sched/umts/umts.h"

const struct rat_ops *const rat_ops[RATS] = {[RAT_UMTS] = &umts_ops, [RAT_LTE] = &lte_ops};
