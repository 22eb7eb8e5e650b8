/* The UMTS model phones, as the rest of the simulator sees them. */
#pragma once

#include "tools/nodeb/radio.h"

extern const struct sim_radio umts_sim_radio;
