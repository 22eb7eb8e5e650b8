/* The network's list of warnings: making them, finding them, and letting old ones go. */
#pragma once

#include "sched/warning.h"

#define WARNINGS_ENDED_MAX 256
/* Ended warnings together may have this many cell records, or four for each cell of the network if
 * that is more. */
#define ENDED_RECORDS_MIN 30000

/* The caller owns it until it is registered. */
struct warning *warning_new(struct network *network, const struct message *message);
/* Lists it, newest first, and gives it the next id unless it has one. */
void warning_register(struct warning *warning);
void warning_free(struct warning *warning);
/* The newest version with this id, or NULL. */
struct warning *warning_find(const struct network *network, uint64_t id);
/* Unlists and returns one ended warning beyond the limits, or NULL. The caller frees it. */
struct warning *warnings_take_surplus(struct network *network);
