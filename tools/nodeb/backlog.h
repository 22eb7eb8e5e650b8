/* A real node has a processor of its own, and reads a message when it arrives. The simulator's
 * nodes share one. So while their messages wait to be read, the nodes' time runs that much behind,
 * and no frame is played whose plan is still in a socket. A stall of the whole process does not
 * count as waiting: the nodes suffer it, as real ones would. */
#pragma once

#include <stdint.h>

/* It starts zeroed. */
struct backlog {
    int64_t running_us;      /* when the process was last seen to run */
    int64_t resumed_us;      /* when its last stall ended */
    int64_t longest_wait_us; /* of the messages that were read lately */
    int64_t longest_read_us; /* when the message with that wait was read */
};

/* To be called several times a second, as a gap between calls is taken for a stall. */
void backlog_note_running(struct backlog *backlog, int64_t now_us);
/* Returns when a real node would have read the message. */
int64_t backlog_note_message(struct backlog *backlog, int64_t arrival_us, int64_t now_us);
/* The time up to which nodes may be played. It can go backwards. */
int64_t backlog_nodes_time_us(const struct backlog *backlog, int64_t now_us);
