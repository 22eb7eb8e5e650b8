/* The rows of the cell list, and the rules between them. */
#pragma once

#include "lib/config/config.h"

/* Adds the cells to a configuration that has its profiles. */
bool cell_list_parse(struct config *config, struct octets raw, struct problem *problem);
/* Prints the cells as they were understood, as comments. */
void cell_list_print(const struct config *config, FILE *out);
