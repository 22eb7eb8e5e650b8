/* What came of an expectation, and how that is shown. */
#pragma once

#include "base/problem.h"
#include "tools/pwsctl/arguments.h"
#include "tools/pwsctl/exit.h"

enum outcome_result { OUTCOME_OPEN, OUTCOME_MET, OUTCOME_NOT_MET, OUTCOME_UNKNOWN };

struct outcome {
    enum outcome_result result;
    struct problem why; /* unless it is met */
    json_int_t number;  /* if it is met: the entry after which the next expectation can start */
    /* Owned, or NULL. The entry is the one that matched, came nearest, or broke the silence. */
    json_t *entry, *differences;
    json_t *findings;     /* owned, or NULL: those of the entry, and of its copies on S1AP */
    json_int_t repeat_of; /* the entry that a reload or a retry repeats */
};

/* Standard output gets the number alone, or one JSON document. Frees the outcome. */
enum exit_code outcome_show(struct outcome *outcome, const char *expectation_name,
                            const struct arguments *args);
