/* Captures an LTE cell: each block is one record for Wireshark's MAC-LTE dissector. */
#pragma once

#include "lib/capture/radio.h"

extern const struct capture_radio lte_capture_radio;
