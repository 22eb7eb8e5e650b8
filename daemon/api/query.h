/* The parameters in a request's query string. */
#pragma once

#include "daemon/api/call.h"

/* Fails the call if it has a parameter that its route does not take, or one without a value. */
void query_check_names(struct call *call);

/* NULL if the parameter is absent. */
const char *query_text(const struct call *call, const char *name);
/* These leave the result as it is if the parameter is absent, and fail the call if it is wrong. */
bool query_number(struct call *call, const char *name, uint32_t max, uint32_t *number);
/* *choice becomes one of the `choices` themselves, so it can be compared as a pointer. */
bool query_choice(struct call *call, const char *name, const char *const *choices, size_t count,
                  const char **choice);
