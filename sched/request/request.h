/* Every way in becomes one request, which gets a result for each cell. This file builds it, and
 * sched/request/apply.h carries it out. */
#pragma once

#include "sched/network.h"

enum operation {
    OPERATION_WRITE,
    OPERATION_KILL,
    OPERATION_RESET,  /* kill everything */
    OPERATION_STATUS, /* ask for a message's count of broadcasts */
    OPERATION_LOAD,   /* ask for the bandwidth that is left */
};

#define NO_ITEM UINT32_MAX
#define ANY_RAT (-1)

/* One cell of a request, or an area of it that has no cell. */
struct request_item {
    struct cell *cell; /* NULL for an unknown area */
    area_t area;       /* what the request named it by */
    uint32_t next;     /* the index of the next item in the same node, or NO_ITEM */
    uint32_t same_as;  /* the index of an earlier item for this cell, or NO_ITEM */

    /* The caller may set these four. */
    bool unreached;   /* S1AP: in the area, but no MME could send its eNB a copy */
    bool stop_only;   /* REST replace: a cell that the new version leaves out */
    bool is_faulted;  /* an injected fault keeps the true answer from the peer, or delays it */
    bool is_withheld; /* that fault also keeps the request from the cell */

    /* What it came to. */
    bool old_stopped;   /* SABP replace: the old message is gone, whatever the result */
    bool count_unknown; /* the cell knows the message only under another update number, if at all */
    enum cell_result result;
    enum cell_result text_refusal; /* why the cell took the primary alone, or RESULT_DONE */
    uint32_t count; /* broadcasts of the old message; for a load query, the free bit/s */
};

/* What a dry run expects: the worst over all its cells. */
struct prediction {
    double load;            /* the share of the text's channel that would be promised */
    frame_t primary_frames; /* until the last phone has the primary notification */
    frame_t text_frames;    /* until the end of the text's first broadcast */
};

/* It owns its arrays and findings, and borrows the rest. */
struct request {
    struct network *network;
    uint64_t number; /* unique in the network */
    enum operation operation;

    /* The caller sets these. */
    enum interface interface;
    const char *peer;                    /* who sent it */
    int64_t arrival_us, arrival_unix_us; /* on the monotonic clock, and on the wall clock */
    struct message message;              /* all but a write use only its id and serial */
    bool has_old_serial;                 /* it is a SABP replace */
    uint16_t old_serial;                 /* of the message that this replaces */
    struct warning *previous;            /* REST: what to kill or replace, or NULL */
    bool dry_run;                        /* work out the results, and change nothing */

    struct request_item *items; /* in the order in which they were added */
    size_t count, capacity;
    uint32_t *firsts; /* for each node that it names, the index of its first item */
    size_t node_count, node_capacity;

    /* The listed warnings with its identifier, or all for a reset. Newest first. */
    struct warning **related;
    size_t related_count, related_capacity;

    /* What it came to. */
    struct warning *warning; /* of a write; NULL afterwards unless some cell has accepted it */
    bool joined;             /* that warning is an earlier request's */
    bool is_reload;          /* some cell that awaited the warning has been sent it again */
    uint64_t concerned_id;   /* of a warning that a kill or query found, or 0 */
    struct findings findings;
    size_t results[RESULTS]; /* how many items came to each */
    struct prediction prediction;
};

void request_init(struct request *request, struct network *network, enum operation operation);
/* `cell` is NULL for an area that has none. The item is valid until the next is added. */
struct request_item *request_add(struct request *request, struct cell *cell, area_t area);
/* Adds the area's cells of one radio, or of ANY_RAT. Returns how many. */
size_t request_add_area(struct request *request, area_t area, int rat);
/* Adds the broadcasts of those slots that have exactly this serial number to the item's count. */
void item_count(struct request_item *item, slots_t slots, uint16_t serial);
void request_free(struct request *request);
