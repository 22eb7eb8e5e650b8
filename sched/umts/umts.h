/* The RNC's rules for a UMTS cell. */
#pragma once

#include "sched/rat_ops.h"

extern const struct rat_ops umts_ops;
