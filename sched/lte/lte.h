/* The eNodeB's rules for an LTE cell. */
#pragma once

#include "sched/rat_ops.h"

extern const struct rat_ops lte_ops;
