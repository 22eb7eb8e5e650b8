/* Gives each session its turns, in the order of their times and in short slices. */
#pragma once

#include "iub/iub.h"

/* Sends every node its next plans, makes repairs, admits nodes and drops silent ones. Call it every
 * IUB_TICK_US. It works for a short while, and returns false if it wants to go on at once. */
bool iub_service(struct iub *iub, struct read_coverage coverage);
