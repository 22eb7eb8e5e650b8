/* A configuration seen as its sections: finding them, and going through all their keys. */
#pragma once

#include "lib/config/keys.h"

bool is_named(const struct section *section);
/* NULL unless the section switches an interface on. */
struct service *service_of(const struct config *config, const struct section *section);
/* Finds [section NAME], or adds it with its defaults. NULL if there are too many. */
void *section_instance_named(struct config *config, const struct section *section, const char *name,
                             struct problem *problem);

/* Prints every setting in effect, as a configuration file. */
void config_print(const struct config *config, FILE *out);
/* The first key that differs and that a running daemon cannot change, or NULL. */
const char *config_needs_restart(const struct config *running, const struct config *loaded);
/* Takes NULL. */
void config_free(struct config *config);
