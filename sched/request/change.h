/* What a write would do in one cell. Working that out changes nothing. */
#pragma once

#include "sched/request/request.h"

struct change {
    /* The warning as the cell would carry it: its parts and timing. The record's result says why a
     * part is left out. */
    struct cell_record record;
    struct scheduled_warning scheduled; /* measured, if the record has text */
    slots_t replaced;                   /* the warnings that would end */
    slots_t losing_text;                /* those that would lose only their text */
    bool finds_old;                     /* SABP replace: its kill part succeeds */
};

/* Fills in the change, and the item's count of the old message. */
enum cell_result change_decide(const struct request *request, struct request_item *item,
                               struct change *change);
/* From the first frame that can be changed until the end of the text's first broadcast. */
frame_t change_text_frames(const struct request *request, const struct cell *cell,
                           const struct change *change);
/* The texts that would stay on the channel of the change's. */
slots_t change_neighbours(const struct cell *cell, const struct change *change);
