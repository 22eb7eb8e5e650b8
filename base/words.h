/* Words as people type them. */
#pragma once

#include "base/base.h"

/* Strips white space, the no-break kinds too, in place. */
char *trim(char *text);
/* Equal apart from case and from '_', '-' and ' '. */
bool same_word(const char *a, const char *b);
/* The index of the value in `choices`, which ends with NULL; or -1. */
int find_choice(const char *const *choices, const char *value);
