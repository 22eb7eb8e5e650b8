/* The LTE model phones, as the rest of the simulator sees them. A phone that is paged reads SIB1,
 * and then only the SI windows that this lists (TS 36.331 5.2.2). */
#pragma once

#include "tools/nodeb/radio.h"

extern const struct sim_radio lte_sim_radio;
