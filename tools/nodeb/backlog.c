#include "tools/nodeb/backlog.h"

#include "lib/loop.h"

#define STALL_US (500 * MS_US)
#define WAIT_MAX_US (1500 * MS_US)     /* nodes speak late by this much, and must not seem silent */
#define WAIT_REPLACED_US (100 * MS_US) /* after this, a shorter wait takes a longer one's place */
#define WAIT_FORGOTTEN_US (200 * MS_US) /* after this, all has evidently been read */

void backlog_note_running(struct backlog *b, int64_t now_us)
{
    if (now_us > b->running_us + STALL_US)
        b->resumed_us = now_us;
    b->running_us = now_us;
}

int64_t backlog_note_message(struct backlog *b, int64_t arrival_us, int64_t now_us)
{
    backlog_note_running(b, now_us);
    int64_t wait_us = MIN(now_us - MAX(arrival_us, b->resumed_us), WAIT_MAX_US);
    if (wait_us >= b->wait_us || now_us > b->waited_us + WAIT_REPLACED_US) {
        b->wait_us = wait_us;
        b->waited_us = now_us;
    }
    return now_us - wait_us;
}

int64_t backlog_nodes_time_us(const struct backlog *b, int64_t now_us)
{
    return now_us > b->waited_us + WAIT_FORGOTTEN_US ? now_us : now_us - b->wait_us;
}
