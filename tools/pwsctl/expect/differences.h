/* How a request differs from an expectation. */
#pragma once

#include "tools/pwsctl/expect/expectation.h"

/* A new list of {"field", "expected", "got"}, some with a "note". The cells are left out. */
json_t *list_differences(const struct expectation *expectation, const struct event *event);
/* Adds one to the list unless `addressed` is just the cells that the event should address. */
void add_cell_difference(json_t *differences, const struct expectation *expectation,
                         const struct event *event, const struct cell_set *addressed,
                         const struct cell_map *map);
/* A request does so unless it is known to be about something else. */
bool breaks_silence(const struct expectation *expectation, const struct event *event);

/* Either name may be NULL. */
bool has_expected_peer(const struct expectation *expectation, const char *peer);
bool has_expected_listener(const struct expectation *expectation, const char *listener);
