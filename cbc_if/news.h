/* The last change of each cell, in order and numbered. What a peer has been sent, and what has
 * arrived there, are then two numbers, and a change costs the same however many peers there are.
 *
 * An item is only an area. What is said of it is looked up when it is sent, so it is true then. */
#pragma once

#include "cbc_if/indications.h"

struct news {
    struct network *network;
    enum interface interface;
    struct news_item {
        uint64_t number;
        area_t area; /* 0 once the cell has changed again */
    } * items;
    size_t count, capacity, replaced_count;
    uint64_t last_number, settled_number;
};

/* What a stretch of the news comes to. Any of them may be empty. */
enum { NEWS_FAILED, NEWS_DATA_KEPT, NEWS_DATA_LOST, NEWS_KINDS };
struct bulletin {
    struct indication indications[NEWS_KINDS];
};

/* After indications_owe(), or for a debt from before the daemon started. */
void news_add(struct news *news, struct cell *cell);
/* Takes as many items after one number, and up to another, as one PDU can name. Returns the number
 * that it has come to. */
uint64_t news_take(const struct news *news, uint64_t after, uint64_t up_to,
                   struct bulletin *bulletin);
/* Every peer has the news up to this number: notes that in the cells. False if it has done a turn's
 * work, and is to be called again. */
bool news_settle(struct news *news, uint64_t arrived_number, int64_t now_us);
/* After a reload: forgets the areas that have left the cell list, once they are settled or if they
 * are more than the latest `gone_max`. */
void news_prune(struct news *news, size_t gone_max);
void news_free(struct news *news);
