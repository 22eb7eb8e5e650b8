/* The paging indicator channel (PICH), whose bits tell sleeping phones to read the PCH. */
#pragma once

#include "base/base.h"

#define PICH_MAX_OCTETS 18

/* Writes a bitmap with all `np` paging indicators of a frame set. Returns its size in octets. */
static inline size_t pich_all(uint8_t bitmap[PICH_MAX_OCTETS], uint32_t np)
{
    memset(bitmap, 0xff, PICH_MAX_OCTETS);
    bitmap[(np - 1) / 8] = (uint8_t)(0xff00 >> ((np - 1) % 8 + 1));
    return howmany(np, 8);
}
