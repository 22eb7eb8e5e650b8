/* The state of one cell's channels.
 *
 * It is plain data, small enough to copy. The cell's own copy is only ever advanced over frames
 * that can no longer be changed, and counts what went on the air. Planning runs the same code
 * further ahead on a scratch copy, so a write or a kill can always take back what was planned. */
#pragma once

#include "sched/cell/slots.h"
#include "sched/radios.h"

struct air_state {
    frame_t frame; /* the next one to decide; in the cell's own copy, all before it are committed */
    slots_t live;  /* have anything left to send; the radio keeps this up to date */
    slots_t primary;         /* have a primary notification of their own */
    slots_t paging;          /* have cycles of paging left */
    slots_t text;            /* have broadcasts of text left */
    slots_t unsent;          /* have not broadcast their text since their paging began */
    frame_t confirmed_until; /* the node is known to have had the frames before this in time */
    union radio_air radio;
};
