/* The data frames of the Iub Frame Protocol (TS 25.435 6.2.3, 6.2.4, 7), in which a capture wraps
 * transport blocks.
 *
 * Both functions return the size. `frame` is the connection frame number (CFN), or anything with
 * the same low bits. */
#pragma once

#include "base/base.h"

#define FP_MAX_OCTETS 64

/* The bitmap of paging indicators, or the block, may be empty. */
size_t fp_pch(uint8_t out[FP_MAX_OCTETS], frame_t frame, struct octets indicators,
              struct octets block);
/* `blocks` holds one or two transport blocks. */
size_t fp_fach(uint8_t out[FP_MAX_OCTETS], frame_t frame, struct octets blocks);
