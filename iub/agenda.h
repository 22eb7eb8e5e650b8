/* What is to be looked at when, at a cost that does not grow with the number of items. An item
 * comes up within a frame after its time, or earlier if that lies more than 5 s ahead. */
#pragma once

#include <sys/queue.h>

#include "base/base.h"

#define AGENDA_FRAMES 512

struct agenda_item {
    TAILQ_ENTRY(agenda_item) siblings;
    frame_t frame; /* in which it comes up; 0 while it is not on the agenda */
};

/* Frames are spans of the daemon's clock here, not a node's. */
struct agenda {
    frame_t frame; /* nothing is left from before this one */
    TAILQ_HEAD(, agenda_item)
    items[AGENDA_FRAMES]; /* by frame, in a ring; their owners keep them */
};

void agenda_init(struct agenda *agenda, int64_t now_us);
/* An item that is on the agenda for an earlier time stays there. */
void agenda_add(struct agenda *agenda, struct agenda_item *item, int64_t at_us);
void agenda_remove(struct agenda *agenda, struct agenda_item *item);
/* Removes and returns the item that has been due longest, or NULL. */
struct agenda_item *agenda_take(struct agenda *agenda, int64_t now_us);
