/* An error for the user. It is put into words where its cause is known, and shown by a caller. */
#pragma once

#include "base/base.h"

struct problem {
    char text[512]; /* one line of printable UTF-8 */
};

/* Sets the text. It returns false, so that a function can end with `return fail(...)`. */
bool fail(struct problem *problem, const char *format, ...) PRINTF(2);
