/* What the author of a valid configuration should still be warned of. */
#pragma once

#include "lib/config/config.h"

/* Calls `say` with each piece of advice. */
void config_advise(const struct config *config, void (*say)(const char *text));
