/* Logging to standard error or, under systemd, to the journal with fields of its own. */
#pragma once

#include <syslog.h>

#include "base/base.h"

/* What a line concerns; any part may be left out. */
struct subject {
    const char *peer, *node, *cell;
    bool has_message;
    uint16_t message_id, serial;
};

/* From here on a thread does the writing, so a reader that stalls cannot stall the caller. */
void log_start(void);
void log_set_level(int level);
/* Writes out what is queued. */
void log_stop(void);

void log_about(int level, struct subject subject, const char *format, ...) PRINTF(3);
#define log_line(level, ...) log_about(level, (struct subject){0}, __VA_ARGS__)
/* Whether a socket's errno means that descriptors or memory have run out. If so, logs "NAME: cannot
 * ACTION" with the cause, once in 10 s for each name and action. */
bool log_shortage(int error, const char *name, const char *action);

/* Replaces control characters and invalid UTF-8, so that a peer's text cannot forge a line. */
char *printable(char *text);

/* An error for the user, built where the cause is known. */
struct problem {
    char text[512];
};
/* Always returns false. */
bool fail(struct problem *problem, const char *format, ...) PRINTF(2);
