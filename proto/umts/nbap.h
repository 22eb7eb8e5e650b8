/* The one NBAP message (TS 25.433) in a capture. It tells a dissector which UDP flows hold the FP
 * frames of which channel. No node is ever sent it. */
#pragma once

#include "base/base.h"

#define NBAP_SETUP_MAX_OCTETS 320
#define NBAP_PPID 25

/* Each channel's UDP port, counted from the first port of its S-CCPCH, which takes FP_PORTS. */
enum { FP_PCH_PORT = 0, FP_CTCH_PORT = 2, FP_FACH_PORT = 4, FP_PORTS = 6 };

/* COMMON TRANSPORT CHANNEL SETUP REQUEST (9.1.3) for an S-CCPCH whose flows use the UDP ports of
 * 127.0.0.1 from `port` on. Its PICH has `np` paging indicators in a frame. Returns the size. */
size_t nbap_channel_setup(uint8_t out[NBAP_SETUP_MAX_OCTETS], uint32_t np, uint16_t port);
