/* What a capture wraps transport blocks in: Iub FP data frames (TS 25.435 6.2.3, 6.2.4, 7), and
 * the NBAP message that tells a dissector where to find them. */
#pragma once

#include "base/base.h"

#define FP_MAX_OCTETS 64
#define NBAP_SETUP_MAX_OCTETS 320
#define NBAP_PPID 25

/* Either part may be empty. `frame` is the CFN, or anything with the same low bits. */
size_t fp_pch(uint8_t out[FP_MAX_OCTETS], frame_t frame, struct octets indicators,
              struct octets block);
/* One or two blocks. */
size_t fp_fach(uint8_t out[FP_MAX_OCTETS], frame_t frame, struct octets blocks);

/* COMMON TRANSPORT CHANNEL SETUP REQUEST (TS 25.433 9.1.3) for an S-CCPCH whose PCH, CTCH and FACH
 * flows use the UDP ports `port`, `port` + 2 and `port` + 4 of 127.0.0.1. */
enum { FP_PCH_PORT = 0, FP_CTCH_PORT = 2, FP_FACH_PORT = 4, FP_PORTS = 6 };
size_t nbap_channel_setup(uint8_t out[NBAP_SETUP_MAX_OCTETS], uint32_t np, uint16_t port);
