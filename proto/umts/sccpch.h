/* A cell's secondary common control physical channels (S-CCPCHs), as SIB5 describes them. */
#pragma once

#include "base/base.h"

#define SCCPCH_MAX 8

/* Transport block sizes on an S-CCPCH, all with a 10 ms TTI (TS 34.108 6.10.2.4.3). */
#define PCH_BLOCK_BITS 240U
#define FACH_BLOCK_BITS 168U

struct sccpch_layout {
    uint32_t count;           /* of S-CCPCHs */
    uint32_t pch, fach, ctch; /* each a mask of S-CCPCHs: bit i is set if S-CCPCH i carries it */
};
