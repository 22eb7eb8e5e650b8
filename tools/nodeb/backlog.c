#include "tools/nodeb/backlog.h"

#include "base/base.h"

#define STALL_US (500 * MS_US)
/* The nodes' messages leave late by the wait, and the daemon must not take them for silent. */
#define WAIT_MAX_US (1500 * MS_US)
/* This long after the longest wait was noted, a shorter one may take its place. */
#define WAIT_REPLACED_US (100 * MS_US)
/* If none has taken its place after this long, all messages have been read. */
#define WAIT_FORGOTTEN_US (200 * MS_US)

void backlog_note_running(struct backlog *backlog, int64_t now_us)
{
    if (now_us > backlog->running_us + STALL_US)
        backlog->resumed_us = now_us;
    backlog->running_us = now_us;
}

int64_t backlog_note_message(struct backlog *backlog, int64_t arrival_us, int64_t now_us)
{
    backlog_note_running(backlog, now_us);
    int64_t wait_us = MIN(now_us - MAX(arrival_us, backlog->resumed_us), WAIT_MAX_US);
    if (wait_us >= backlog->longest_wait_us ||
        now_us > backlog->longest_read_us + WAIT_REPLACED_US) {
        backlog->longest_wait_us = wait_us;
        backlog->longest_read_us = now_us;
    }
    return now_us - wait_us;
}

int64_t backlog_nodes_time_us(const struct backlog *backlog, int64_t now_us)
{
    bool all_is_read = now_us > backlog->longest_read_us + WAIT_FORGOTTEN_US;
    return all_is_read ? now_us : now_us - backlog->longest_wait_us;
}
