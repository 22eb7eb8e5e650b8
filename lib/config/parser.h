/* Reads the configuration file, section by section. */
#pragma once

#include "lib/config/config.h"

/* Without the cell list. `path` is for messages and relative paths. NULL if it is wrong. */
struct config *config_parse(const char *path, struct octets raw, struct problem *problem);
