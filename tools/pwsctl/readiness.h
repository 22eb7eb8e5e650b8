/* The time that --wait gives a daemon and nodes that have only just been started. When it runs out
 * the command goes ahead, and its refusal or verdict says what is wrong. */
#pragma once

#include "tools/pwsctl/arguments.h"

/* Waits until the daemon answers. Returns when that time runs out, on the monotonic clock. */
int64_t await_daemon(const struct arguments *args);
/* Waits until no cell is down in the command's area, or else in the warning that it names. `rat`
 * is a radio's name, or NULL for any. */
void await_cells(const struct arguments *args, const char *rat, int64_t until_us);
