/* Finds the candidate that a misspelt word most likely means. */
#pragma once

#include "base/problem.h"

/* Set `word`, and leave the rest zero. The strings are the caller's. */
struct suggestion {
    const char *word;
    const char *best; /* the likeliest candidate so far, or NULL if none is likely */
    size_t distance;  /* how many edits that is from the word */
};

void suggest(struct suggestion *suggestion, const char *candidate);
/* Fails with "<what>", and "; did you mean ...?" if there is a likely candidate. */
bool fail_suggesting(struct problem *problem, const char *what,
                     const struct suggestion *suggestion);
