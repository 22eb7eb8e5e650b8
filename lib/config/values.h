/* Each type of value in the configuration: parsing, printing and freeing. `base` is the structure
 * into which the key's offset points. */
#pragma once

#include "base/config_key.h"
#include "lib/config/config.h"

/* The problem continues a sentence that starts with the key and its value. */
bool key_parse(const struct key *key, void *base, const char *value, const char *config_path,
               struct problem *problem);
void key_print(const struct key *key, const void *base, FILE *out);
void key_free(const struct key *key, void *base);
