/* Captures a UMTS cell. What goes on an S-CCPCH is written as Iub FP frames over UDP, and all else
 * as RRC messages without their lower layers. */
#pragma once

#include "lib/capture/radio.h"

extern const struct capture_radio umts_capture_radio;
