/* The list of the radios whose cells can be captured. */
#pragma once

#include "lib/capture/radio.h"

/* NULL if the set-up message has the parameters of no radio. */
const struct capture_radio *capture_radio_of(const Iub__Cell *setup);
